name: turning
description: Rough and finish turning of a bar, for your material and machine; cost against time
source: Kienzle's force law and Taylor's tool life law, as tool makers' catalogues give them
assumptions:
  - The bar is solid and the cut unbroken. Chatter and the chuck's grip are not modelled.
  - The rough passes are equally deep.
  - Tool life follows speed and feed. No figure for the effect of depth was found, so it has none.
  - The bar bends as if all of it had the diameter that the pass leaves.

shop: {operation: turning, material: c45, machine: cnc_lathe, spindle: [n_rough, n_finish]}

# One without a value takes it from the material or the machine, which may also set any other.
constants:
  # The job
  D: {value: 50, unit: mm, about: "the bar's diameter", needs: 0 < D <= swing}
  L: {value: 100, unit: mm, about: the length to turn, needs: L > 0}
  stock: {value: 3, unit: mm, about: "the depth to remove, on the radius", needs: 0 < stock < D / 2}
  Ra_max: {value: 3.2, unit: µm, about: the roughest finish allowed, needs: Ra_max > 0}
  support:
    value: chuck
    about: "how the bar is held: chuck, tailstock (with a chuck) or centres"
    needs: support == chuck or support == tailstock or support == centres
  overhang:
    value: L
    unit: mm
    about: the free length, from the chuck or between supports
    needs: overhang >= L or (support != chuck and overhang > 0)
  bend_rough: {value: "min(0.1, D / 200)", unit: mm, about: how far the bar may bend in roughing, needs: bend_rough > 0}
  bend_finish: {value: 0.0125, unit: mm, about: "the same in finishing; the diameter errs by twice this", needs: bend_finish > 0}
  load_time: {value: 0.5, unit: min, about: to load and unload a part, needs: load_time >= 0}

  # The tool
  tool:
    value: carbide
    about: carbide or hss
    needs: tool == carbide or (tool == hss and hss_share > 0)
    hint: HSS cannot cut a material whose hss_share is 0.
  nose: {value: 0.8, unit: mm, about: the nose radius, needs: nose > 0}
  kappa: {value: 95, unit: °, about: the entering angle, needs: 10 <= kappa <= 120}
  rake: {value: 6, unit: °, about: the rake angle, needs: -30 <= rake <= 35}
  v_ref: {value: "v_usual * where(tool == hss, hss_share, 1)", unit: m/min, about: "the tool's catalogue speed", needs: v_ref > 0}
  f_ref: {value: 0.25, unit: mm/rev, about: the feed that v_ref is given for, needs: f_ref > 0}
  T_ref: {value: 15, unit: min, about: the life that v_ref is given for, needs: T_ref > 0}
  m: {value: "where(tool == hss, 0.125, 0.25)", about: "Taylor's exponent", needs: 0.05 <= m < 1}
  y: {value: 0.4, about: "at the same life, speed falls as feed to this power", needs: 0 <= y <= 1}
  v_min: {value: v_slowest * v_ref / v_usual, unit: m/min, about: the least cutting speed, needs: 0 < v_min <= v_max}
  v_max: {value: v_fastest * v_ref / v_usual, unit: m/min, about: the greatest cutting speed}
  f_min: {value: "min(0.05, f_max / 2)", unit: mm/rev, about: the least feed, needs: 0 < f_min <= f_max}
  f_max: {value: "min(nose / 2, feed_most)", unit: mm/rev, about: the greatest feed}
  ap_min: {value: "min(0.25, ap_max)", unit: mm, about: the least depth of a rough pass, needs: 0 < ap_min <= ap_max}
  ap_max: {value: 4, unit: mm, about: the greatest depth of a rough pass}
  chip_ratio: {value: 20, about: "the greatest rough depth over feed at which the chip still breaks (an estimate)", needs: chip_ratio > 0}
  af_min: {value: "min(0.25, af_max)", unit: mm, about: the least depth of the finish pass, needs: 0 < af_min <= af_max}
  af_max: {value: 1, unit: mm, about: the greatest depth of the finish pass}
  life_min: {value: 5, unit: min, about: the shortest life of an edge, needs: life_min >= 0}
  life_most: {value: 1000, unit: min, about: "the life past which Taylor's law is not trusted", needs: life_most > life_min}
  edge_cost: {value: 3, unit: $, about: the cost of an edge, needs: edge_cost >= 0}
  change_time: {value: 2, unit: min, about: to change an edge, needs: change_time >= 0}

  # The material
  kc1: {unit: N/mm², about: the specific cutting force at a chip of 1 mm and no rake, needs: kc1 > 0}
  mc: {about: how that force rises as the chip thins, needs: 0 <= mc < 1}
  E: {unit: GPa, about: "the bar's modulus", needs: 1 <= E <= 1200}
  wear: {value: 1.3, about: the factor by which a worn edge raises the force, needs: wear >= 1}
  radial: {value: 0.4, about: the radial force as a share of the cutting force (an estimate), needs: radial >= 0}
  kc_spread: {value: 0.15, about: the uncertainty of kc1 (an estimate), needs: 0 <= kc_spread <= 1}
  life_spread: {value: 0.35, about: the uncertainty of tool life (an estimate), needs: 0 <= life_spread <= 2}
  v_slowest: {unit: m/min}
  v_usual: {unit: m/min, needs: v_usual > 0}
  v_fastest: {unit: m/min}
  feed_most: {value: 0.5, unit: mm/rev}
  hss_share: 0.1  # of carbide's speed

  # The machine
  power: {unit: kW, about: "the motor's continuous rating", needs: 0 < power <= 300}
  efficiency: {value: 0.8, about: of the drive, needs: 0 < efficiency <= 1}
  top_speed: {unit: rpm, about: "the spindle's top speed", needs: top_speed >= least_speed}
  least_speed: {value: 20, unit: rpm, about: "the spindle's least speed", needs: least_speed > 0}
  base_speed: {value: "where(geared == 1, least_speed, top_speed / 4)", unit: rpm, about: the least speed with full power, needs: base_speed > 0}
  torque: {value: 9549 * power / base_speed, unit: N·m, about: "the greatest torque, before the drive's losses", needs: torque > 0}
  constant_speed: {value: 0, about: "1 if the spindle speeds up as the diameter falls (G96), else 0", needs: constant_speed == 0 or (constant_speed == 1 and geared == 0)}
  rapid: {value: 5000, unit: mm/min, about: the speed of the return, needs: rapid > 0}
  pass_time: {value: 0.05, unit: min, about: to start a pass, needs: pass_time >= 0}
  rate: {value: 1, unit: $/min, about: the cost of machine and operator, needs: rate > 0}
  swing: {value: D, unit: mm, about: the greatest diameter that the lathe takes}
  geared: 0

  # The words that the settings above take. A support's number is c in δ = F·L³ / (c·E·I).
  chuck: 3
  centres: 48
  tailstock: 102
  carbide: 0
  hss: 1

tables:
  power_curve: [[0, power], [1, power]]

# The speeds and feeds reach past their limits, so that the card can say what more would gain.
variables:
  passes:
    low: max(0, (stock - af_max) / ap_max - 1e-9)
    high: max(0, (stock - af_min) / ap_min + 1e-9)
    type: integer
  a_finish:
    low: max(min(af_min, stock), stock - ap_max * passes)
    high: min(af_max, stock - ap_min * passes)
    unit: mm
    resolution: 0.005
  n_rough: {low: n_low, high: n_high, scale: log, unit: rpm, resolution: 1}
  f_rough: {low: f_min, high: 1.15 * f_max, scale: log, unit: mm/rev}
  n_finish: {low: n_low, high: n_high, scale: log, unit: rpm, resolution: 1}
  f_finish: {low: f_min, high: 1.15 * f_max, scale: log, unit: mm/rev}

formulas:
  D_final: D - 2 * stock
  n_low: max(least_speed, min(1000 * v_min / (pi * D), top_speed) / 5)
  n_high: 1.15 * max(1000 * v_max / (pi * D_final), least_speed)
  kc0: kc1 * wear * (1 - rake / 100)
  sin_kappa: sin(kappa * pi / 180)
  q: 1 / m
  stiffness: support * 1000 * E * pi / 64 / overhang^3  # N/mm, over the diameter^4

  # Roughing. The first passes keep the speed of the first; the rest run at n_cap, ever slower.
  a_rough: max((stock - a_finish) / max(passes, 1), 0.001)
  v_rough: pi * D * n_rough / 1000
  n_cap: max(n_rough, constant_speed * top_speed)
  D_cap: D * n_rough / n_cap
  free: min(passes, floor((D - D_cap) / (2 * a_rough)) + 1)
  D_last: D - 2 * a_rough * max(passes - 1, 0)
  n_last: min(n_rough * D / D_last, n_cap)
  v_last: pi * D_last * n_last / 1000
  t_first: L / (f_rough * n_rough)
  t_free: t_first * (free - a_rough * free * (free - 1) / D)
  t_capped: L / (f_rough * n_cap)
  t_rough: t_free + (passes - free) * t_capped
  # The sum of (v / v_rough)^q over the capped passes, by Euler and Maclaurin.
  outer: (D - (2 * free - 1) * a_rough) / D_cap
  inner: (D - (2 * passes - 1) * a_rough) / D_cap
  gap: 2 * a_rough / D_cap
  capped_wear: (outer^(q + 1) - inner^(q + 1)) / (gap * (q + 1)) - gap * q / 24 * (outer^(q - 1) - inner^(q - 1))
  life_rough: min(T_ref * (v_ref * (f_ref / f_rough)^y / v_rough)^q, life_most)
  F_rough: kc0 * (f_rough * sin_kappa)^-mc * a_rough * f_rough
  P_rough: F_rough * v_rough / 60000
  M_rough: F_rough * D / 2000
  bent_rough: radial * F_rough / (stiffness * D_finish^4)

  # Finishing
  D_finish: D_final + 2 * a_finish
  v_finish: pi * D_finish * n_finish / 1000
  t_finish: L / (f_finish * n_finish)
  life_finish: min(T_ref * (v_ref * (f_ref / f_finish)^y / v_finish)^q, life_most)
  F_finish: kc0 * (f_finish * sin_kappa)^-mc * a_finish * f_finish
  P_finish: F_finish * v_finish / 60000
  M_finish: F_finish * D_finish / 2000
  bent_finish: radial * F_finish / (stiffness * D_final^4)
  Ra: 1000 * f_finish^2 / (31.2 * nose)

  edges: (t_free + t_capped * capped_wear) / life_rough + t_finish / life_finish
  cutting_time: t_rough + t_finish
  idle_time: load_time + (passes + 1) * (pass_time + L / rapid)

  P_rough_max: efficiency * min(power, interp(n_rough, power_curve), interp(n_last, power_curve))
  P_finish_max: efficiency * min(power, interp(n_finish, power_curve))
  slenderness: overhang / D_final
  v_top: pi * D_final * top_speed / 1000
  Ra_least: 1000 * f_min^2 / (31.2 * nose)

objectives:
  cost: {minimize: rate * time + edge_cost * edges, unit: $}
  time: {minimize: cutting_time + idle_time + change_time * edges, unit: min}

constraints:
  rough_power: P_rough <= P_rough_max
  rough_torque: M_rough <= efficiency * torque
  rough_top_speed: n_rough <= top_speed
  rough_least_speed: v_last >= v_min
  rough_speed: v_rough <= v_max
  rough_least_feed: f_rough >= a_rough / chip_ratio
  rough_feed: f_rough <= f_max
  rough_life: life_rough >= max(life_min, t_first)  # an edge lasts a whole pass
  rough_bending: bent_rough <= bend_rough
  finish_power: P_finish <= P_finish_max
  finish_torque: M_finish <= efficiency * torque
  finish_top_speed: n_finish <= top_speed
  finish_least_speed: v_finish >= v_min
  finish_speed: v_finish <= v_max
  finish_feed: f_finish <= f_max
  finish_life: life_finish >= max(life_min, t_finish)
  finish_bending: bent_finish <= bend_finish
  roughness: Ra <= Ra_max

only_if:
  passes >= 1: [Rough passes, rough_power, rough_torque, rough_top_speed, rough_least_speed,
    rough_speed, rough_least_feed, rough_feed, rough_life, rough_bending]

uncertain:
  kc1: {lognormal: kc_spread}
  T_ref: {lognormal: life_spread}

results: [a_rough, v_rough, v_finish]

setup:
  Rough passes:
    passes: passes
    depth: {formula: a_rough, digits: 4}
    speed: {formula: v_rough, digits: 4}
    feed: f_rough
    spindle: n_rough
    spindle, last pass: {formula: n_last, unit: rpm, digits: 4}
    feed rate: {formula: n_rough * f_rough, unit: mm/min, digits: 3}
  Finish pass:
    depth: a_finish
    speed: {formula: v_finish, digits: 4}
    feed: f_finish
    spindle: n_finish
    feed rate: {formula: n_finish * f_finish, unit: mm/min, digits: 3}
    to diameter: D_final

units: {
  D_final: mm, a_rough: mm, bent_rough: mm, bent_finish: mm, Ra: µm, Ra_least: µm,
  v_rough: m/min, v_last: m/min, v_finish: m/min, v_top: m/min, F_rough: N, F_finish: N,
  P_rough: kW, P_finish: kW, M_rough: N·m, M_finish: N·m,
  life_rough: min, life_finish: min, cutting_time: min,
}

cautions:
  - say: No trial cut has checked this model. Ra is the ideal value, and real surfaces are rougher.
  - when: v_top < v_min
    say: >-
      At {top_speed}, a diameter of {D_final} cuts at only {v_top}, and the speed window starts at
      {v_min}. Slower cuts risk a built-up edge. To allow them, set v_min lower, or set tool=hss.
  - when: support == chuck and slenderness > 4
    say: >-
      The bar stands {slenderness} diameters out of the chuck. Past 4 it tends to chatter, and a
      long one can whip. Support its end: support=tailstock.
  - when: support != chuck and slenderness > 10
    say: >-
      The bar is {slenderness} diameters long. Past 10 it tends to chatter: use a steady, and set
      overhang to the span that it leaves.
  - when: Ra_max < Ra_least
    say: The least feed, {f_min}, leaves an Ra of {Ra_least}. Take a larger nose radius, or grind.
  - when: Ra_max < 0.8
    say: Turning seldom holds an Ra under 0.8 µm (32 µin), whatever the feed.
  - when: f_finish * sin_kappa < 0.06
    say: The finishing chip is thinner than the force law's data, so its force is less certain.
  - when: rate > 10
    say: The rate is {rate}. If you meant that for an hour, write its unit, as in rate="90 $/h".
  - when: tool == hss
    say: The speeds and the life of HSS are rough estimates. Set v_ref and T_ref from your own cuts.
  - when: constant_speed == 1 and n_last < n_rough * D / D_last * 0.999 and passes > 1
    say: Cap the spindle at {top_speed} (G50). The last rough pass then cuts at {v_last}.
