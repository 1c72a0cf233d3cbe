source: CEC 2006 g15
variables:
  x1: {low: 0, high: 10}
  x2: {low: 0, high: 10}
  x3: {low: 0, high: 10}
objectives:
  f: {minimize: 1000 - x1^2 - 2*x2^2 - x3^2 - x1*x2 - x1*x3}
constraints:
  c1: x1^2 + x2^2 + x3^2 == 25
  c2: 8*x1 + 14*x2 + 7*x3 == 56
