name: slender_bar
description: The fastest turning cut that keeps a slender bar within its tolerance
assumptions:
  - The bar is clamped rigidly, has no tailstock, and is as stiff as at its diameter before the cut.
  - The force follows Kienzle's law. Its constants are typical of a plain carbon steel, not measured.

constants:
  diameter: 20  # mm
  overhang: 160  # mm
  modulus: 210000  # N/mm²
  kc1: 1700  # N/mm²
  mc: 0.25
  passive_share: 0.3  # of the cutting force
  allowed_error: 0.2  # mm, on the diameter
  nose_radius: 0.8  # mm

variables:
  speed: {low: 80, high: 250, unit: m/min}
  feed: {low: 0.05, high: 0.4, unit: mm/rev}
  depth: {low: 0.2, high: 2.5, unit: mm}

simulator:
  command: ccx -i bar
  templates: [bar.inp]
  outputs:
    deflection: {file: bar.dat, pattern: '^ +5 +\S+ +(\S+)'}  # node 5: x, y and z
  timeout: 60

formulas:
  cutting_force: kc1 * depth * feed^(1 - mc)
  passive_force: passive_share * cutting_force
  radius: diameter / 2
  root: overhang / 40  # the mesh's nodes
  near: root / 2
  middle: (root + overhang) / 2
  diameter_error: 2 * deflection
  Ra: 32 * feed^2 / nose_radius

objectives:
  removal_rate: {maximize: speed * feed * depth, unit: cm³/min}

constraints:
  size: diameter_error <= allowed_error
  finish: Ra <= 3.2

results: [passive_force, diameter_error, Ra]
