name: wang
description: Five tools on one part, changed together, at the least unit cost
source: Wang, Chiu and Hung (2011), Robotics and Computer-Integrated Manufacturing 27, 674-680
assumptions:
  - The pages with the constraints, the constants and the parting equation were not available, so the paper's total of $6.017 is no target.
  - Turning uses the laws of chen_tsai with no floor on tool life. They give Table 3's two lives.
  - Parting uses the same laws at a blade width of 3 mm. They give Table 3's life and put its feed on the force limit. Its cutting time and idle time are assumed.
  - Drilling is assumed throughout, in textbook forms. The life constants are set to give Table 3's intervals.
  - A ratio of lives within 1e-4 of a whole number counts as whole, as the printed digits require.

constants:
  D: 50       # mm, the bar's diameter
  L: 300      # mm, its length
  dt: 10      # mm, the depth to turn off
  d_min: 1    # mm a pass
  d_max: 3
  k0: 0.5     # $/min, labour and overhead
  kt: 2.5     # $ a cutting edge
  tc: 0.75    # min to load and unload
  te: 1.5     # min to change a tool
  h1: 7e-4    # min/mm of tool travel
  h2: 0.3     # min to approach and depart
  C0: 6e11    # of the turning life law
  nose: 1.2   # mm, the tool's nose radius
  eta: 0.85   # the drive's efficiency
  F_max: 200  # kgf
  P_max: 5    # kW
  Q_max: 1000 # °C
  R_max: 10   # µm
  blade: 3    # mm, inferred from Table 3
  D1: 10      # mm, assumed: the drills' diameters
  D2: 20      # assumed
  L1: 100     # mm, assumed: the holes' depths
  L2: 60      # assumed
  C1: 7.0978152 # assumed: the drills' life constants
  C2: 11.2197215 # assumed
  thrust1_max: 2500  # N, assumed
  thrust2_max: 10000 # assumed
  torque1_max: 12    # N m, assumed
  torque2_max: 100   # assumed

variables:
  n: {low: "max(1, dt/d_max - 1)", high: dt/d_min - 1, type: integer}
  Vr: &speed {low: 50, high: 500, unit: m/min, scale: log, resolution: 0.1}
  fr: &feed {low: 0.1, high: 0.9, unit: mm/rev, scale: log, resolution: 0.001}
  Vf: *speed
  ff: *feed
  df: {low: "max(d_min, dt - d_max*n)", high: "min(d_max, dt - d_min*n)", unit: mm, resolution: 0.01}
  V1: &drill_speed {low: 10, high: 60, unit: m/min, scale: log, resolution: 0.1}  # assumed
  f1: &drill_feed {low: 0.05, high: 0.8, unit: mm/rev, scale: log, resolution: 0.001}  # assumed
  V2: *drill_speed
  f2: *drill_feed
  Vp: *speed
  fp: *feed

formulas:
  dr: (dt - df) / n
  Dp: D - 2 * dt
  # Cutting times, min.
  tr: n * pi * D * L / (1000 * Vr * fr)
  tf: pi * D * L / (1000 * Vf * ff)
  t1: pi * D1 * L1 / (1000 * V1 * f1)
  t2: pi * D2 * L2 / (1000 * V2 * f2)
  tp: pi * Dp * (Dp / 2) / (1000 * Vp * fp)  # assumed: to the centre, at a constant rpm
  # Tool lives, min.
  Tr: C0 / (Vr^5 * fr^1.75 * dr^0.75)
  Tf: C0 / (Vf^5 * ff^1.75 * df^0.75)
  T1: (C1 * D1^0.4 / (V1 * f1^0.7))^5  # assumed: extended Taylor law
  T2: (C2 * D2^0.4 / (V2 * f2^0.7))^5
  Tp: C0 / (Vp^5 * fp^1.75 * blade^0.75)
  # The replacement plan: each tool's interval is a multiple of the shortest life.
  Tmin: min(Tr, Tf, T1, T2, Tp)
  I_rough: Tmin * floor(Tr / Tmin + 1e-4)
  I_finish: Tmin * floor(Tf / Tmin + 1e-4)
  I_drill1: Tmin * floor(T1 / Tmin + 1e-4)
  I_drill2: Tmin * floor(T2 / Tmin + 1e-4)
  I_parting: Tmin * floor(Tp / Tmin + 1e-4)
  # Each tool costs its cutting time, its changes, and the life that a change throws away.
  change: k0 * te + kt
  cost_rough: tr * (k0 + (change + kt * (Tr - I_rough) / Tr) / I_rough)
  cost_finish: tf * (k0 + (change + kt * (Tf - I_finish) / Tf) / I_finish)
  cost_drill1: t1 * (k0 + (change + kt * (T1 - I_drill1) / T1) / I_drill1)
  cost_drill2: t2 * (k0 + (change + kt * (T2 - I_drill2) / T2) / I_drill2)
  cost_parting: tp * (k0 + (change + kt * (Tp - I_parting) / Tp) / I_parting)
  idle: tc + (h1 * L + h2) * (n + 1) + (h1 * L1 + h2) + (h1 * L2 + h2) + (h1 * Dp / 2 + h2)
  Fr: 108 * fr^0.75 * dr^0.95  # kgf
  Ff: 108 * ff^0.75 * df^0.95
  Fp: 108 * fp^0.75 * blade^0.95
  M1: 0.338 * D1^2 * f1^0.8    # N m, assumed
  M2: 0.338 * D2^2 * f2^0.8

objectives:
  cost:
    minimize: cost_rough + cost_finish + cost_drill1 + cost_drill2 + cost_parting + k0 * idle
    unit: $

constraints:
  rough_force: Fr <= F_max
  rough_power: Fr * Vr / (6120 * eta) <= P_max
  rough_temperature: 132 * Vr^0.4 * fr^0.2 * dr^0.105 <= Q_max
  finish_force: Ff <= F_max
  finish_power: Ff * Vf / (6120 * eta) <= P_max
  finish_temperature: 132 * Vf^0.4 * ff^0.2 * df^0.105 <= Q_max
  roughness: 1000 * ff^2 / (8 * nose) <= R_max
  drill1_thrust: 667 * D1 * f1^0.7 <= thrust1_max  # assumed, as are the next five
  drill1_torque: M1 <= torque1_max
  drill1_power: M1 * V1 / (30 * D1 * eta) <= P_max
  drill2_thrust: 667 * D2 * f2^0.7 <= thrust2_max
  drill2_torque: M2 <= torque2_max
  drill2_power: M2 * V2 / (30 * D2 * eta) <= P_max
  parting_force: Fp <= F_max
  parting_power: Fp * Vp / (6120 * eta) <= P_max
  parting_temperature: 132 * Vp^0.4 * fp^0.2 * blade^0.105 <= Q_max

units: {
  D: mm, L: mm, dt: mm, d_min: mm, d_max: mm, nose: mm, k0: $/min, F_max: kgf, P_max: kW,
  Q_max: °C, R_max: µm, thrust1_max: N, thrust2_max: N, torque1_max: N·m, torque2_max: N·m,
}

results: [dr, I_rough, I_finish, I_drill1, I_drill2, I_parting]

setup:
  Rough passes:
    speed: Vr
    feed: fr
    depth: {formula: dr, unit: mm}
    passes: n
    spindle: {formula: 1000 * Vr / (pi * D), unit: rpm, resolution: 1}
    feed rate: {formula: 1000 * Vr * fr / (pi * D), unit: mm/min, resolution: 1}
    change tool every: {formula: I_rough, unit: min}
  Finish pass:
    speed: Vf
    feed: ff
    depth: df
    spindle: {formula: 1000 * Vf / (pi * D), unit: rpm, resolution: 1}
    feed rate: {formula: 1000 * Vf * ff / (pi * D), unit: mm/min, resolution: 1}
    change tool every: {formula: I_finish, unit: min}
  Drill 1:
    speed: V1
    feed: f1
    spindle: {formula: 1000 * V1 / (pi * D1), unit: rpm, resolution: 1}
    feed rate: {formula: 1000 * V1 * f1 / (pi * D1), unit: mm/min, resolution: 1}
    change tool every: {formula: I_drill1, unit: min}
  Drill 2:
    speed: V2
    feed: f2
    spindle: {formula: 1000 * V2 / (pi * D2), unit: rpm, resolution: 1}
    feed rate: {formula: 1000 * V2 * f2 / (pi * D2), unit: mm/min, resolution: 1}
    change tool every: {formula: I_drill2, unit: min}
  Parting:
    speed: Vp
    feed: fp
    spindle: {formula: 1000 * Vp / (pi * Dp), unit: rpm, resolution: 1}
    feed rate: {formula: 1000 * Vp * fp / (pi * Dp), unit: mm/min, resolution: 1}
    change tool every: {formula: I_parting, unit: min}

baseline: {name: "Wang et al., Table 3", table: wang_table3.csv}
