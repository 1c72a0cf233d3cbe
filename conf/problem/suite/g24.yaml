source: CEC 2006 g24
variables:
  x1: {low: 0, high: 3}
  x2: {low: 0, high: 4}
objectives:
  f: {minimize: -x1 - x2}
constraints:
  c1: -2*x1^4 + 8*x1^3 - 8*x1^2 + x2 <= 2
  c2: -4*x1^4 + 32*x1^3 - 88*x1^2 + 96*x1 + x2 <= 36
