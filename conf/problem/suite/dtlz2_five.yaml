source: DTLZ2 with five objectives, with its optimum moved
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
formulas:
  z5: x5 - 0.304
  z6: x6 - 0.737
  z7: x7 - 0.469
  z8: x8 - 0.202
  z9: x9 - 0.635
  z10: x10 - 0.367
  z11: x11 - 0.8
  z12: x12 - 0.532
  z13: x13 - 0.265
  z14: x14 - 0.698
  g: z5^2 + z6^2 + z7^2 + z8^2 + z9^2 + z10^2 + z11^2 + z12^2 + z13^2 + z14^2
objectives:
  f1: {minimize: (1 + g)*cos(pi*x1/2)*cos(pi*x2/2)*cos(pi*x3/2)*cos(pi*x4/2)}
  f2: {minimize: (1 + g)*cos(pi*x1/2)*cos(pi*x2/2)*cos(pi*x3/2)*sin(pi*x4/2)}
  f3: {minimize: (1 + g)*cos(pi*x1/2)*cos(pi*x2/2)*sin(pi*x3/2)}
  f4: {minimize: (1 + g)*cos(pi*x1/2)*sin(pi*x2/2)}
  f5: {minimize: (1 + g)*sin(pi*x1/2)}
box: {f1: [0, 1], f2: [0, 1], f3: [0, 1], f4: [0, 1], f5: [0, 1]}
