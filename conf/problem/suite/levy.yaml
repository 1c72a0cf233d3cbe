source: Levy's function, moved and raised by 1
variables:
  x1: {low: -10, high: 10}
  x2: {low: -10, high: 10}
  x3: {low: -10, high: 10}
  x4: {low: -10, high: 10}
  x5: {low: -10, high: 10}
  x6: {low: -10, high: 10}
  x7: {low: -10, high: 10}
  x8: {low: -10, high: 10}
  x9: {low: -10, high: 10}
  x10: {low: -10, high: 10}
formulas:
  z1: x1 - 3.969
  z2: x2 + 2.143
  z3: x3 - 7.746
  z4: x4 - 1.634
  z5: x5 + 4.477
  z6: x6 - 5.411
  z7: x7 + 0.7
  z8: x8 + 6.812
  z9: x9 - 3.077
  z10: x10 + 3.035
objectives:
  f:
    minimize: >-
      1 + sin(pi*z1/4)^2 + z1^2/16*(1 + 10*sin(pi*z1/4 + 1)^2) + z2^2/16*(1 + 10*sin(pi*z2/4 + 1)^2)
      + z3^2/16*(1 + 10*sin(pi*z3/4 + 1)^2) + z4^2/16*(1 + 10*sin(pi*z4/4 + 1)^2) + z5^2/16*(1 +
      10*sin(pi*z5/4 + 1)^2) + z6^2/16*(1 + 10*sin(pi*z6/4 + 1)^2) + z7^2/16*(1 + 10*sin(pi*z7/4 +
      1)^2) + z8^2/16*(1 + 10*sin(pi*z8/4 + 1)^2) + z9^2/16*(1 + 10*sin(pi*z9/4 + 1)^2) +
      z10^2/16*(1 + sin(pi*z10/2)^2)
