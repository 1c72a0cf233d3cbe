source: DTLZ7, with its optimum moved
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
formulas:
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
  g: >-
    1 + 0.9*(abs(z3) + abs(z4) + abs(z5) + abs(z6) + abs(z7) + abs(z8) + abs(z9) + abs(z10) +
    abs(z11) + abs(z12))
objectives:
  f1: {minimize: x1}
  f2: {minimize: x2}
  f3: {minimize: 3*(1 + g) - x1*(1 + sin(3*pi*x1)) - x2*(1 + sin(3*pi*x2))}
box: {f1: [0, 0.8593333], f2: [0, 0.8593333], f3: [2.614009, 6]}
