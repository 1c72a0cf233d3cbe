source: DTLZ2 with four objectives of unlike sizes, with its optimum moved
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
formulas:
  z4: x4 - 0.571
  z5: x5 - 0.304
  z6: x6 - 0.737
  z7: x7 - 0.469
  z8: x8 - 0.202
  z9: x9 - 0.635
  z10: x10 - 0.367
  z11: x11 - 0.8
  z12: x12 - 0.532
  z13: x13 - 0.265
  g: z4^2 + z5^2 + z6^2 + z7^2 + z8^2 + z9^2 + z10^2 + z11^2 + z12^2 + z13^2
objectives:
  f1: {minimize: 1*(1 + g)*cos(pi*x1/2)*cos(pi*x2/2)*cos(pi*x3/2)}
  f2: {minimize: 10*(1 + g)*cos(pi*x1/2)*cos(pi*x2/2)*sin(pi*x3/2)}
  f3: {minimize: 100*(1 + g)*cos(pi*x1/2)*sin(pi*x2/2)}
  f4: {minimize: 1000*(1 + g)*sin(pi*x1/2)}
box: {f1: [0, 1], f2: [0, 10], f3: [0, 100], f4: [0, 1000]}
