source: Ackley's function, moved and raised by 1
variables:
  x1: {low: -32, high: 32}
  x2: {low: -32, high: 32}
  x3: {low: -32, high: 32}
  x4: {low: -32, high: 32}
  x5: {low: -32, high: 32}
  x6: {low: -32, high: 32}
  x7: {low: -32, high: 32}
  x8: {low: -32, high: 32}
  x9: {low: -32, high: 32}
  x10: {low: -32, high: 32}
formulas:
  z1: x1 - 12.402
  z2: x2 + 6.697
  z3: x3 - 24.205
  z4: x4 - 5.107
  z5: x5 + 13.992
  z6: x6 - 16.91
  z7: x7 + 2.188
  z8: x8 + 21.286
  z9: x9 - 9.615
  z10: x10 + 9.483
objectives:
  f:
    minimize: >-
      21 + exp(1) - 20*exp(-0.2*sqrt((z1^2 + z2^2 + z3^2 + z4^2 + z5^2 + z6^2 + z7^2 + z8^2 + z9^2 +
      z10^2)/10)) - exp((cos(2*pi*z1) + cos(2*pi*z2) + cos(2*pi*z3) + cos(2*pi*z4) + cos(2*pi*z5) +
      cos(2*pi*z6) + cos(2*pi*z7) + cos(2*pi*z8) + cos(2*pi*z9) + cos(2*pi*z10))/10)
