variables:
  x: {low: 0, high: 1}
  y: {low: 0, high: 1}
simulator: {function: "slow_model.py:simulate", outputs: [error]}
objectives:
  error: {minimize: error}
