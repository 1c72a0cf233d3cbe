name: heated_turning
description: Turning, with the tool's temperature from a simulator

constants: {length: 300, diameter: 50, depth: 2}  # mm

variables:
  speed: {low: 60, high: 300, unit: m/min}
  feed: {low: 0.1, high: 0.5, unit: mm/rev}
  grade:
    choices:  # °C that each grade stands; made-up figures, as are the simulator's
      P10: {hottest: 800, edge_cost: 2}
      K20-coated: {hottest: 950, edge_cost: 5}

simulator:
  function: heat.py:cut
  inputs: [speed, feed, depth, minutes]
  outputs: [temperature, wear]

formulas:
  minutes: pi * diameter * length / (1000 * speed * feed)

objectives:
  time: {minimize: minutes, unit: min}
  tool_cost: {minimize: edge_cost * wear * (800 / hottest)^8, unit: $}

constraints:
  heat: temperature <= hottest
