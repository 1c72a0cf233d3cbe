source: Schwefel's problem 2.21 on running sums, moved and raised by 1
variables:
  x1: {low: -10, high: 10}
  x2: {low: -10, high: 10}
  x3: {low: -10, high: 10}
  x4: {low: -10, high: 10}
  x5: {low: -10, high: 10}
  x6: {low: -10, high: 10}
formulas:
  z1: x1 - 3.969
  z2: x2 + 2.143
  z3: x3 - 7.746
  z4: x4 - 1.634
  z5: x5 + 4.477
  z6: x6 - 5.411
objectives:
  f:
    minimize: >-
      1 + max(abs(z1), abs(z1 + z2), abs(z1 + z2 + z3), abs(z1 + z2 + z3 + z4), abs(z1 + z2 + z3 +
      z4 + z5), abs(z1 + z2 + z3 + z4 + z5 + z6))
