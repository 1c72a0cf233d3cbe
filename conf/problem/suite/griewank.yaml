source: Griewank's function, moved and raised by 1
variables:
  x1: {low: -600, high: 600}
  x2: {low: -600, high: 600}
  x3: {low: -600, high: 600}
  x4: {low: -600, high: 600}
  x5: {low: -600, high: 600}
  x6: {low: -600, high: 600}
  x7: {low: -600, high: 600}
  x8: {low: -600, high: 600}
  x9: {low: -600, high: 600}
  x10: {low: -600, high: 600}
formulas:
  z1: x1 - 223.231
  z2: x2 + 120.539
  z3: x3 - 435.692
  z4: x4 - 91.922
  z5: x5 + 251.847
  z6: x6 - 304.384
  z7: x7 + 39.386
  z8: x8 + 383.155
  z9: x9 - 173.075
  z10: x10 + 170.694
objectives:
  f:
    minimize: >-
      2 + (z1^2 + z2^2 + z3^2 + z4^2 + z5^2 + z6^2 + z7^2 + z8^2 + z9^2 + z10^2)/4000 -
      cos(z1/sqrt(1)) * cos(z2/sqrt(2)) * cos(z3/sqrt(3)) * cos(z4/sqrt(4)) * cos(z5/sqrt(5)) *
      cos(z6/sqrt(6)) * cos(z7/sqrt(7)) * cos(z8/sqrt(8)) * cos(z9/sqrt(9)) * cos(z10/sqrt(10))
