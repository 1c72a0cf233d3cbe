name: jabri
description: Multi-pass turning, cutting cost against tool wear
source: Jabri, El Barkany and El Khalfi (2013), Multi-Objective Optimization Using Genetic Algorithms of Multi-Pass Turning Process
assumptions:
  - The paper prints limits of 200 kW and 5.0 kgf. No point meets 5 kgf, so the two are swapped here.
  - Its speeds in mm/min are read as m/min.
  - The number of rough passes is a whole number.

constants:
  D: 50       # mm, the bar's diameter
  L: 300      # mm, its length
  dt: 6       # mm, the depth to remove
  d_min: 1    # mm a pass
  d_max: 3
  k0: 0.5     # $/min, labour and overhead
  C0: 6e11    # of the tool life law
  theta: 0.7  # weight of roughing in tool wear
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
  # These bounds keep the rough passes between d_min and d_max too.
  df: {low: "max(d_min, dt - d_max*n)", high: "min(d_max, dt - d_min*n)", unit: mm, resolution: 0.01}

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

objectives:
  cost: {minimize: k0 * (tr + tf), unit: $}
  wear: {minimize: 100 * (tr / (theta * Tr) + tf / ((1 - theta) * Tf)), unit: "%"}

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

# The ends of the true front. Delete this in a copy whose model you change.
box: {cost: [0.6927368, 14.13717], wear: [0.07868278, 47.87925]}

baseline: {name: "Jabri et al., Table 2", table: jabri_table2.csv}
