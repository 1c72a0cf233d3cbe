constants: {seconds: 0.1}
variables:
  x: {low: 0, high: 1}
  y: {low: 0, high: 1}
simulator:
  function: slow_model.py:simulate
  inputs: [x, y, seconds]
  outputs: [error]
  isolated: true
objectives:
  error: {minimize: error}
