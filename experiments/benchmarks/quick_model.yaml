variables:
  speed: {low: 60, high: 300}
  feed: {low: 0.1, high: 0.5}
  depth: {low: 1, high: 3}
  minutes: {low: 0.1, high: 5}
simulator: {function: "slow_model.py:at_once", outputs: [force, power]}
objectives:
  power: {minimize: power}
