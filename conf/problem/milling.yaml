name: milling
description: Side, slot or face milling, for your material and machine; cost against time
source: Kienzle's force law, Taylor's tool life law and chip thinning, as tool makers' catalogues give them
assumptions:
  - All passes are alike, and there is no separate finish pass. Chatter is not modelled.
  - A cutter up to 25 mm is a solid end mill, and a larger one has inserts.
  - Tool life follows speed and chip thickness. No figure for the effect of depth or engagement was found.
  - Only the cutter bends. The holder, the spindle and the part add to that.

shop: {operation: milling, material: c45, machine: machining_centre, spindle: [n]}

# One without a value takes it from the material or the machine, which may also set any other.
constants:
  # The job
  cut:
    value: side
    about: "side (a wall or shoulder), slot (as wide as the cutter) or face (centred passes)"
    needs: cut == side or cut == slot or cut == face
  L: {value: 100, unit: mm, about: the length of a pass, needs: L > 0}
  width:
    value: where(cut == slot, D, 6)
    unit: mm
    about: "the width to remove, across the cutter"
    needs: width > 0 and (cut != slot or width == D)
    hint: A slot is as wide as the cutter. Widen it afterwards, with cut=side.
  depth: {value: 10, unit: mm, about: "the depth to remove, along the cutter", needs: depth > 0}
  Ra_max: {value: 3.2, unit: µm, about: the roughest finish allowed, needs: Ra_max > 0}
  bend_max: {value: "min(0.025, D / 300)", unit: mm, about: how far the cutter may bend, needs: bend_max > 0}
  load_time: {value: 0.5, unit: min, about: to load and unload a part, needs: load_time >= 0}

  # The tool
  tool:
    value: carbide
    about: carbide or hss
    needs: tool == carbide or (tool == hss and hss_share > 0)
    hint: HSS cannot cut a material whose hss_share is 0.
  D: {value: 12, unit: mm, about: "the cutter's diameter", needs: D > 0}
  z: {value: "where(D <= 25, flutes, round(2 + D / 20))", about: its teeth, needs: z >= 1 and z == round(z)}
  stickout:
    value: max(min(2.5 * D, 65), depth + min(D / 2, 10))
    unit: mm
    about: its length out of the holder
    needs: stickout > 0 and (stickout >= depth or cut == face)
  kappa: {value: 90, unit: °, about: the entering angle, needs: 10 <= kappa <= 90}
  rake: {value: 6, unit: °, about: the rake angle, needs: -30 <= rake <= 35}
  helix: {value: "where(D <= 25, 35, 10)", unit: °, about: the helix angle, needs: 0 <= helix <= 70}
  nose: {value: "min(0.8, D / 20)", unit: mm, about: "the corner radius, which forms a face's finish", needs: nose > 0}
  E_tool: {value: "where(tool == hss or D > 25, 200, 590)", unit: GPa, about: the modulus of its body, needs: 1 <= E_tool <= 1200}
  v_ref: {value: "v_usual * where(tool == hss, hss_share, 1)", unit: m/min, about: "the tool's catalogue speed", needs: v_ref > 0}
  h_ref: {value: 0.75 * h_max, unit: mm, about: the chip that v_ref is given for, needs: h_ref > 0}
  T_ref: {value: 30, unit: min, about: the life that v_ref is given for, needs: T_ref > 0}
  m: {value: "where(tool == hss, 0.15, 0.3)", about: "Taylor's exponent", needs: 0.05 <= m < 1}
  y: {value: 0.4, about: "at the same life, speed falls as the chip to this power", needs: 0 <= y <= 1}
  v_min: {value: v_slowest * v_ref / v_usual, unit: m/min, about: the least cutting speed, needs: 0 < v_min <= v_max}
  v_max: {value: v_fastest * v_ref / v_usual, unit: m/min, about: the greatest cutting speed}
  h_min: {value: "min(h_max / 3, 0.06)", unit: mm, about: "the least chip load, under which the edge rubs", needs: 0 < h_min <= h_max}
  h_max: {value: "chip_share * min(D, 25) * where(tool == hss, 0.65, 1)", unit: mm, about: the greatest chip load}
  ap_max:
    value: where(D <= 25, depth_share * D * where(cut == side, 1, width_share), 8 * width_share)
    unit: mm
    about: the greatest depth of a pass
    needs: ap_max > 0
  ae_max:
    value: D * where(cut == side, width_share, where(cut == slot, 1, 0.75))
    unit: mm
    about: the greatest width of a pass
    needs: 0 < ae_max <= D and (cut != slot or ae_max == D)
  life_min: {value: 10, unit: min, about: the shortest life of the tool, needs: life_min >= 0}
  life_most: {value: 1000, unit: min, about: "the life past which Taylor's law is not trusted", needs: life_most > life_min}
  edge_cost:
    value: where(D <= 25, (10 + 3 * D) * where(tool == hss, 0.4, 1), 4 * z)
    unit: $
    about: the cost of a new cutter or set of edges
    needs: edge_cost >= 0
  change_time: {value: 3, unit: min, about: to change them, needs: change_time >= 0}

  # The material
  kc1: {unit: N/mm², about: the specific cutting force at a chip of 1 mm and no rake, needs: kc1 > 0}
  mc: {about: how that force rises as the chip thins, needs: 0 <= mc < 1}
  wear: {value: 1.3, about: the factor by which a worn edge raises the force, needs: wear >= 1}
  radial: {value: 0.4, about: the radial force as a share of the cutting force (an estimate), needs: radial >= 0}
  kc_spread: {value: 0.15, about: the uncertainty of kc1 (an estimate), needs: 0 <= kc_spread <= 1}
  life_spread: {value: 0.35, about: the uncertainty of tool life (an estimate), needs: 0 <= life_spread <= 2}
  v_slowest: {unit: m/min}
  v_usual: {unit: m/min, needs: v_usual > 0}
  v_fastest: {unit: m/min}
  chip_share: 0.005  # of the diameter, as are the next two
  depth_share: 1
  width_share: 0.5
  flutes: 4
  hss_share: 0.13    # of carbide's speed

  # The machine
  power: {unit: kW, about: "the motor's continuous rating", needs: 0 < power <= 300}
  efficiency: {value: 0.8, about: of the drive, needs: 0 < efficiency <= 1}
  top_speed: {unit: rpm, about: "the spindle's top speed", needs: top_speed >= least_speed}
  least_speed: {value: 20, unit: rpm, about: "the spindle's least speed", needs: least_speed > 0}
  base_speed: {value: "where(geared == 1, least_speed, top_speed / 4)", unit: rpm, about: the least speed with full power, needs: base_speed > 0}
  torque: {value: 9549 * power / base_speed, unit: N·m, about: "the greatest torque, before the drive's losses", needs: torque > 0}
  feed_rate_max: {value: 5000, unit: mm/min, about: the fastest feed, needs: feed_rate_max > 0}
  rapid: {value: 5000, unit: mm/min, about: the speed of the return, needs: rapid > 0}
  pass_time: {value: 0.02, unit: min, about: to start a pass, needs: pass_time >= 0}
  rate: {value: 1, unit: $/min, about: the cost of machine and operator, needs: rate > 0}
  geared: 0

  # The words that the settings above take
  side: 0
  slot: 1
  face: 2
  carbide: 0
  hss: 1

tables:
  power_curve: [[0, power], [1, power]]

# The speed and the feed reach past their limits, so that the card can say what more would gain.
variables:
  layers: {low: fewest_layers, high: "max(fewest_layers, min(25 * depth / ap_max, 50 * fewest_layers))", type: integer, scale: log}
  stepovers: {low: fewest_steps, high: "where(cut == slot, 1, max(fewest_steps, 25 * width / D))", type: integer, scale: log}
  n: {low: n_low, high: n_high, scale: log, unit: rpm, resolution: 1}
  fz: {low: h_min / 2, high: 1.15 * fz_max, scale: log, unit: mm/tooth}

formulas:
  fewest_layers: ceil(depth / ap_max - 1e-9)
  fewest_steps: ceil(width / ae_max - 1e-9)
  n_low: max(least_speed, min(1000 * v_min / (pi * D), top_speed) / 5)
  n_high: 1.15 * max(1000 * v_max / (pi * D), least_speed)
  kc0: kc1 * wear * (1 - rake / 100)
  sin_kappa: sin(kappa * pi / 180)

  ap: depth / layers
  ae: width / stepovers
  x: min(ae / D, 1)
  engagement: where(cut == side, acos(1 - 2 * x), 2 * asin(x))
  thinning: where(cut == side and x < 0.5, 2 * sqrt(x * (1 - x)), 1)
  chip: fz * sin_kappa * thinning
  mean_chip: 2 * fz * sin_kappa * x / engagement
  fz_max: 2.5 * h_max / sin_kappa  # thinning allows no more, as at a width of 4% of the cutter

  v: pi * D * n / 1000
  vf: fz * z * n
  kc: kc0 * mean_chip^-mc
  P: ap * ae * vf * kc / 6e7
  M: 9549 * P / n
  P_max: efficiency * min(power, interp(n, power_curve))
  removal: ap * ae * vf / 1000

  # The peak force. Each helical tooth meets the whole arc of the cut within `reach` of its length.
  pitch: pi * D / (z * tan(max(helix, 0.1) * pi / 180))
  reach: pitch * z * engagement / (2 * pi)
  whole: floor(ap / pitch)
  rest: ap - whole * pitch
  F_tooth: reach * kc * mean_chip / sin_kappa
  F_rest: min(F_tooth, max(rest * kc0 * chip^(1 - mc) / sin_kappa, F_tooth * rest / pitch))
  F_peak: (whole * F_tooth + F_rest) * sqrt(1 + radial^2)
  bent: F_peak * max(stickout - ap / 2, stickout / 2)^3 / (3000 * E_tool * pi * (0.8 * D)^4 / 64)

  # A wall takes its marks from the one tooth that stands proudest.
  Ra: 1000 / 31.2 * where(cut == face, fz^2 / nose, (fz * z)^2 / (D / 2))
  life: min(T_ref * (v_ref * (h_ref / chip)^y / v)^(1 / m), life_most)
  t_pass: L / vf
  edges: layers * stepovers * t_pass / life
  cutting_time: layers * stepovers * (L + D) / vf
  idle_time: load_time + layers * stepovers * (pass_time + (L + D) / rapid)
  v_top: pi * D * top_speed / 1000
  slenderness: stickout / D

objectives:
  cost: {minimize: rate * time + edge_cost * edges, unit: $}
  time: {minimize: cutting_time + idle_time + change_time * edges, unit: min}

constraints:
  power: P <= P_max
  torque: M <= efficiency * torque
  top_speed: n <= top_speed
  least_speed: v >= v_min
  speed: v <= v_max
  least_chip: chip >= h_min
  chip: chip <= h_max
  feed: fz <= fz_max
  feed_rate: vf <= feed_rate_max
  life: life >= max(life_min, t_pass)  # the tool lasts a whole pass
  bending: bent <= bend_max
  roughness: Ra <= Ra_max

uncertain:
  kc1: {lognormal: kc_spread}
  T_ref: {lognormal: life_spread}

results: [ap, ae, v, vf]

setup:
  Passes:
    down: layers
    across: stepovers
    depth: {formula: ap, digits: 4}
    width: {formula: ae, digits: 4}
    speed: {formula: v, digits: 4}
    feed: fz
    spindle: n
    feed rate: {formula: vf, resolution: 1}
    teeth: z

units: {
  ap: mm, ae: mm, chip: mm, mean_chip: mm, bent: mm, v: m/min, v_top: m/min, vf: mm/min, P: kW,
  M: N·m, F_peak: N, Ra: µm, life: min, cutting_time: min, removal: cm³/min,
}

cautions:
  - say: No trial cut has checked this model. Ra is an estimate, and real surfaces are rougher.
  - when: v_top < v_min
    say: >-
      At {top_speed}, this cutter runs at only {v_top}, and the speed window starts at {v_min}.
      Slower cuts risk a built-up edge. To allow them, set v_min lower, or set tool=hss.
  - when: slenderness > 4
    say: The cutter stands {slenderness} diameters out. Past 4 it tends to chatter.
  - when: mean_chip < 0.06
    say: The mean chip, {mean_chip}, is thinner than the force law's data, so the force is less certain.
  - when: cut == slot and depth > D
    say: Chips pack in a slot that is deeper than it is wide. Clear them with air or coolant.
  - when: rate > 10
    say: The rate is {rate}. If you meant that for an hour, write its unit, as in rate="90 $/h".
  - when: tool == hss
    say: The speeds and the life of HSS are rough estimates. Set v_ref and T_ref from your own cuts.
