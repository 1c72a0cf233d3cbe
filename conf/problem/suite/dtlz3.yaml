source: DTLZ3, with its optimum moved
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
  z3: x3 - 0.839
  z4: x4 - 0.571
  z5: x5 - 0.304
  z6: x6 - 0.737
  z7: x7 - 0.469
  z8: x8 - 0.202
  z9: x9 - 0.635
  z10: x10 - 0.367
  z11: x11 - 0.8
  z12: x12 - 0.532
  g: >-
    100*(10 + z3^2 - cos(20*pi*z3) + z4^2 - cos(20*pi*z4) + z5^2 - cos(20*pi*z5) + z6^2 -
    cos(20*pi*z6) + z7^2 - cos(20*pi*z7) + z8^2 - cos(20*pi*z8) + z9^2 - cos(20*pi*z9) + z10^2 -
    cos(20*pi*z10) + z11^2 - cos(20*pi*z11) + z12^2 - cos(20*pi*z12))
objectives:
  f1: {minimize: (1 + g)*cos(pi*x1/2)*cos(pi*x2/2)}
  f2: {minimize: (1 + g)*cos(pi*x1/2)*sin(pi*x2/2)}
  f3: {minimize: (1 + g)*sin(pi*x1/2)}
box: {f1: [0, 1], f2: [0, 1], f3: [0, 1]}
