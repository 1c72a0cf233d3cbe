source: CEC 2006 g13
variables:
  x1: {low: -2.3, high: 2.3}
  x2: {low: -2.3, high: 2.3}
  x3: {low: -3.2, high: 3.2}
  x4: {low: -3.2, high: 3.2}
  x5: {low: -3.2, high: 3.2}
objectives:
  f: {minimize: exp(x1*x2*x3*x4*x5)}
constraints:
  c1: x1^2 + x2^2 + x3^2 + x4^2 + x5^2 == 10
  c2: x2*x3 - 5*x4*x5 == 0
  c3: x1^3 + x2^3 == -1
