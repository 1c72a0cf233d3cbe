constants: {seconds: 0.002}
variables:
  x: {low: 0, high: 1}
  y: {low: 0, high: 1}
simulator: {function: "slow_model.py:simulate", inputs: [x, y, seconds], outputs: [error]}
objectives:
  error: {minimize: error}
