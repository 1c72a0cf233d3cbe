source: DTLZ1, with its optimum moved
variables:
  x1: {low: 0, high: 1}
  x2: {low: 0, high: 1}
  x3: {low: 0, high: 1}
  x4: {low: 0, high: 1}
  x5: {low: 0, high: 1}
  x6: {low: 0, high: 1}
  x7: {low: 0, high: 1}
formulas:
  z3: x3 - 0.839
  z4: x4 - 0.571
  z5: x5 - 0.304
  z6: x6 - 0.737
  z7: x7 - 0.469
  g: >-
    100*(5 + z3^2 - cos(20*pi*z3) + z4^2 - cos(20*pi*z4) + z5^2 - cos(20*pi*z5) + z6^2 -
    cos(20*pi*z6) + z7^2 - cos(20*pi*z7))
objectives:
  f1: {minimize: 0.5*(1 + g)*x1*x2}
  f2: {minimize: 0.5*(1 + g)*x1*(1 - x2)}
  f3: {minimize: 0.5*(1 + g)*(1 - x1)}
box: {f1: [0, 0.5], f2: [0, 0.5], f3: [0, 0.5]}
