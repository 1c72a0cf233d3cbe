name: chen_tsai
description: Multi-pass turning at the least unit cost
source: Chen and Tsai (1996), International Journal of Production Research 34, 2803-2825
assumptions:
  - The constants tc, te, kt, h1 and h2, and the limits on life, stability and the two stages' ratios, could not be checked against the 1996 paper.
  - Tool life is Tr + Tf. For the weighted form, set wr = 0.8 and wf = 0.2.

constants:
  D: 50       # mm, the bar's diameter
  L: 300      # mm, its length
  dt: 6       # mm, the depth to remove
  d_min: 1    # mm a pass
  d_max: 3
  k0: 0.5     # $/min, labour and overhead
  C0: 6e11    # of the tool life law
  kt: 2.5     # $ a cutting edge
  tc: 0.75    # min to load and unload
  te: 1.5     # min to change a tool
  h1: 7e-4    # min/mm of tool travel
  h2: 0.3     # min to approach and depart
  wr: 1       # weights of the two lives
  wf: 1
  T_min: 25   # min
  T_max: 45
  SC: 140     # least V² f / d for a stable cut
  nose: 1.2   # mm, the tool's nose radius
  eta: 0.85   # the drive's efficiency
  F_max: 200  # kgf
  P_max: 5    # kW
  Q_max: 1000 # °C
  R_max: 10   # µm

variables:
  n: {low: "max(1, dt/d_max - 1)", high: dt/d_min - 1, type: integer}
  Vr: {low: 50, high: 500, unit: m/min, scale: log, resolution: 0.1}
  fr: {low: 0.1, high: 0.9, unit: mm/rev, scale: log, resolution: 0.001}
  Vf: {low: 50, high: 500, unit: m/min, scale: log, resolution: 0.1}
  ff: {low: 0.1, high: 0.9, unit: mm/rev, scale: log, resolution: 0.001}
  # These bounds keep the rough passes between df and d_max too.
  df: {low: "max(d_min, dt - d_max*n)", high: "min(d_max, dt/(n + 1))", unit: mm, resolution: 0.01}

formulas:
  dr: (dt - df) / n
  tr: n * pi * D * L / (1000 * Vr * fr)  # min, all rough passes
  tf: pi * D * L / (1000 * Vf * ff)
  Tr: C0 / (Vr^5 * fr^1.75 * dr^0.75)    # min, tool life
  Tf: C0 / (Vf^5 * ff^1.75 * df^0.75)
  Fr: 108 * fr^0.75 * dr^0.95            # kgf
  Ff: 108 * ff^0.75 * df^0.95
  Pr: Fr * Vr / (6120 * eta)             # kW
  Pf: Ff * Vf / (6120 * eta)
  Qr: 132 * Vr^0.4 * fr^0.2 * dr^0.105   # °C
  Qf: 132 * Vf^0.4 * ff^0.2 * df^0.105
  R: 1000 * ff^2 / (8 * nose)            # µm
  tm: tr + tf
  Tp: wr * Tr + wf * Tf
  idle: tc + (h1 * L + h2) * (n + 1)

objectives:
  cost: {minimize: k0 * tm + k0 * idle + (k0 * te + kt) * tm / Tp, unit: $}

constraints:
  rough_force: Fr <= F_max
  rough_power: Pr <= P_max
  rough_temperature: Qr <= Q_max
  finish_force: Ff <= F_max
  finish_power: Pf <= P_max
  finish_temperature: Qf <= Q_max
  roughness: R <= R_max
  rough_life: T_min <= Tr <= T_max
  finish_life: T_min <= Tf <= T_max
  rough_stability: Vr^2 * fr / dr >= SC
  finish_stability: Vf^2 * ff / df >= SC
  speed_ratio: Vf >= Vr
  feed_ratio: fr >= 2.5 * ff
  depth_ratio: dr >= df

units: {
  D: mm, L: mm, dt: mm, d_min: mm, d_max: mm, nose: mm, k0: $/min, F_max: kgf, P_max: kW,
  Q_max: °C, R_max: µm, T_min: min, T_max: min,
}

results: [dr]

setup:
  Rough passes:
    passes: n
    speed: Vr
    feed: fr
    depth: {formula: dr, unit: mm}
    spindle: {formula: 1000 * Vr / (pi * D), unit: rpm, resolution: 1}
    feed rate: {formula: 1000 * Vr * fr / (pi * D), unit: mm/min, resolution: 1}
  Finish pass:
    speed: Vf
    feed: ff
    depth: df
    spindle: {formula: 1000 * Vf / (pi * D), unit: rpm, resolution: 1}
    feed rate: {formula: 1000 * Vf * ff / (pi * D), unit: mm/min, resolution: 1}
