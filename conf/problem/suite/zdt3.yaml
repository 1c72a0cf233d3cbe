source: ZDT3, with its optimum moved
variables:
  x1: {low: 0, high: 1}
  x2: {low: 0, high: 1}
  x3: {low: 0, high: 1}
  x4: {low: 0, high: 1}
  x5: {low: 0, high: 1}
  x6: {low: 0, high: 1}
  x7: {low: 0, high: 1}
  x8: {low: 0, high: 1}
  x9: {low: 0, high: 1}
  x10: {low: 0, high: 1}
  x11: {low: 0, high: 1}
  x12: {low: 0, high: 1}
  x13: {low: 0, high: 1}
  x14: {low: 0, high: 1}
  x15: {low: 0, high: 1}
formulas:
  z2: x2 - 0.393
  z3: x3 - 0.887
  z4: x4 - 0.582
  z5: x5 - 0.276
  z6: x6 - 0.771
  z7: x7 - 0.465
  z8: x8 - 0.159
  z9: x9 - 0.654
  z10: x10 - 0.348
  z11: x11 - 0.843
  z12: x12 - 0.537
  z13: x13 - 0.232
  z14: x14 - 0.726
  z15: x15 - 0.42
  g: >-
    1 + 9*(abs(z2) + abs(z3) + abs(z4) + abs(z5) + abs(z6) + abs(z7) + abs(z8) + abs(z9) + abs(z10)
    + abs(z11) + abs(z12) + abs(z13) + abs(z14) + abs(z15)) / 14
objectives:
  f1: {minimize: x1}
  f2: {minimize: g - sqrt(x1*g) - x1*sin(10*pi*x1)}
box: {f1: [0, 0.8518325], f2: [-0.773369, 1]}
