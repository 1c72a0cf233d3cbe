source: Rastrigin's function, moved and raised by 1
variables:
  x1: {low: -5.12, high: 5.12}
  x2: {low: -5.12, high: 5.12}
  x3: {low: -5.12, high: 5.12}
  x4: {low: -5.12, high: 5.12}
  x5: {low: -5.12, high: 5.12}
  x6: {low: -5.12, high: 5.12}
  x7: {low: -5.12, high: 5.12}
  x8: {low: -5.12, high: 5.12}
  x9: {low: -5.12, high: 5.12}
  x10: {low: -5.12, high: 5.12}
formulas:
  z1: x1 - 1.984
  z2: x2 + 1.071
  z3: x3 - 3.873
  z4: x4 - 0.817
  z5: x5 + 2.239
  z6: x6 - 2.706
  z7: x7 + 0.35
  z8: x8 + 3.406
  z9: x9 - 1.538
  z10: x10 + 1.517
objectives:
  f:
    minimize: >-
      101 + z1^2 - 10*cos(2*pi*z1) + z2^2 - 10*cos(2*pi*z2) + z3^2 - 10*cos(2*pi*z3) + z4^2 -
      10*cos(2*pi*z4) + z5^2 - 10*cos(2*pi*z5) + z6^2 - 10*cos(2*pi*z6) + z7^2 - 10*cos(2*pi*z7) +
      z8^2 - 10*cos(2*pi*z8) + z9^2 - 10*cos(2*pi*z9) + z10^2 - 10*cos(2*pi*z10)
