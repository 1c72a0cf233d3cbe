source: DTLZ1 with five objectives, with its optimum moved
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
formulas:
  z5: x5 - 0.304
  z6: x6 - 0.737
  z7: x7 - 0.469
  z8: x8 - 0.202
  z9: x9 - 0.635
  g: >-
    100*(5 + z5^2 - cos(20*pi*z5) + z6^2 - cos(20*pi*z6) + z7^2 - cos(20*pi*z7) + z8^2 -
    cos(20*pi*z8) + z9^2 - cos(20*pi*z9))
objectives:
  f1: {minimize: 0.5*(1 + g)*x1*x2*x3*x4}
  f2: {minimize: 0.5*(1 + g)*x1*x2*x3*(1 - x4)}
  f3: {minimize: 0.5*(1 + g)*x1*x2*(1 - x3)}
  f4: {minimize: 0.5*(1 + g)*x1*(1 - x2)}
  f5: {minimize: 0.5*(1 + g)*(1 - x1)}
box: {f1: [0, 0.5], f2: [0, 0.5], f3: [0, 0.5], f4: [0, 0.5], f5: [0, 0.5]}
