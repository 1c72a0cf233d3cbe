name: jabri_as_published
description: The turning model from which Jabri's Table 2 follows
source: Inferred from Table 2 of Jabri, El Barkany and El Khalfi (2013)
assumptions:
  - The number of rough passes is fractional, as in all 13 printed rows. No machine can cut such a plan.
  - The force limit is 50 kgf, since the rough force is 46.8 to 49.2 kgf in every row.
  - Wear is 5000 t / (T V f d) summed over both stages, which the rows match; the paper's own equation does not.

constants:
  D: 50       # mm, the bar's diameter
  L: 300      # mm, its length
  dt: 6       # mm, the depth to remove
  d_min: 1    # mm a pass
  d_max: 3
  k0: 0.5     # $/min, labour and overhead
  C0: 6e11    # of the tool life law
  nose: 1.2   # mm, the tool's nose radius
  eta: 0.85   # the drive's efficiency
  F_max: 50   # kgf
  P_max: 5    # kW
  Q_max: 1000 # °C
  R_max: 10   # µm

variables:
  Vr: {low: 50, high: 500, unit: m/min, scale: log, resolution: 0.1}
  fr: {low: 0.1, high: 0.9, unit: mm/rev, scale: log, resolution: 0.001}
  dr: {low: d_min, high: d_max, unit: mm, resolution: 0.01}
  Vf: {low: 50, high: 500, unit: m/min, scale: log, resolution: 0.1}
  ff: {low: 0.1, high: 0.9, unit: mm/rev, scale: log, resolution: 0.001}
  df: {low: d_min, high: d_max, unit: mm, resolution: 0.01}

formulas:
  n: (dt - df) / dr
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

objectives:
  cost: {minimize: k0 * (tr + tf), unit: $}
  wear: {minimize: 5000 * (tr / (Tr * Vr * fr * dr) + tf / (Tf * Vf * ff * df)), unit: "%"}

constraints:
  rough_force: Fr <= F_max
  rough_power: Pr <= P_max
  rough_temperature: Qr <= Q_max
  finish_force: Ff <= F_max
  finish_power: Pf <= P_max
  finish_temperature: Qf <= Q_max
  roughness: R <= R_max

units: {
  D: mm, L: mm, dt: mm, d_min: mm, d_max: mm, nose: mm, k0: $/min, F_max: kgf, P_max: kW,
  Q_max: °C, R_max: µm,
}

results: [n]

setup:
  Rough passes:
    passes: n
    speed: Vr
    feed: fr
    depth: dr
    spindle: {formula: 1000 * Vr / (pi * D), unit: rpm, resolution: 1}
    feed rate: {formula: 1000 * Vr * fr / (pi * D), unit: mm/min, resolution: 1}
  Finish pass:
    speed: Vf
    feed: ff
    depth: df
    spindle: {formula: 1000 * Vf / (pi * D), unit: rpm, resolution: 1}
    feed rate: {formula: 1000 * Vf * ff / (pi * D), unit: mm/min, resolution: 1}

baseline: {name: "Jabri et al., Table 2", table: jabri_table2.csv}
