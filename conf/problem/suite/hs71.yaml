source: Hock and Schittkowski (1981), problem 71
variables:
  x1: {low: 1, high: 5}
  x2: {low: 1, high: 5}
  x3: {low: 1, high: 5}
  x4: {low: 1, high: 5}
objectives:
  f: {minimize: x1*x4*(x1 + x2 + x3) + x3}
constraints:
  c1: x1*x2*x3*x4 >= 25
  c2: x1^2 + x2^2 + x3^2 + x4^2 == 40
