source: Rosenbrock's function, moved and raised by 1
variables:
  x1: {low: -5, high: 5}
  x2: {low: -5, high: 5}
  x3: {low: -5, high: 5}
  x4: {low: -5, high: 5}
  x5: {low: -5, high: 5}
  x6: {low: -5, high: 5}
  x7: {low: -5, high: 5}
  x8: {low: -5, high: 5}
  x9: {low: -5, high: 5}
  x10: {low: -5, high: 5}
formulas:
  z1: x1 - 1.488
  z2: x2 + 0.804
  z3: x3 - 2.905
  z4: x4 - 0.613
  z5: x5 + 1.679
  z6: x6 - 2.029
  z7: x7 + 0.263
  z8: x8 + 2.554
  z9: x9 - 1.154
  z10: x10 + 1.138
objectives:
  f:
    minimize: >-
      1 + 100*(z2 + 1 - (z1 + 1)^2)^2 + z1^2 + 100*(z3 + 1 - (z2 + 1)^2)^2 + z2^2 + 100*(z4 + 1 -
      (z3 + 1)^2)^2 + z3^2 + 100*(z5 + 1 - (z4 + 1)^2)^2 + z4^2 + 100*(z6 + 1 - (z5 + 1)^2)^2 + z5^2
      + 100*(z7 + 1 - (z6 + 1)^2)^2 + z6^2 + 100*(z8 + 1 - (z7 + 1)^2)^2 + z7^2 + 100*(z9 + 1 - (z8
      + 1)^2)^2 + z8^2 + 100*(z10 + 1 - (z9 + 1)^2)^2 + z9^2
