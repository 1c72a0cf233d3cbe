name: finishing
constants: {D: 60}  # mm, the bar's diameter
variables:
  speed: {low: 80, high: 320, unit: m/min, resolution: 1}
  feed: {low: 0.05, high: 0.35, unit: mm/rev, resolution: 0.005}
  depth: {low: 0.3, high: 2, unit: mm, resolution: 0.05}
measured: {Ra: {unit: µm}, force: {unit: N}, wear: {unit: mm}}
formulas:
  rpm: 1000 * speed / (pi * D)
objectives:
  removal: {maximize: speed * feed * depth, unit: cm³/min}
constraints:
  finish: Ra <= 1.6
  load: force <= 500
  tool: wear <= 0.2
  spindle: rpm <= 1500
setup:
  spindle: {formula: rpm, unit: rpm, resolution: 1}
  feed rate: {formula: rpm * feed, unit: mm/min, resolution: 1}
