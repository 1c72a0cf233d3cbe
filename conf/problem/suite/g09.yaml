source: CEC 2006 g09
variables:
  x1: {low: -10, high: 10}
  x2: {low: -10, high: 10}
  x3: {low: -10, high: 10}
  x4: {low: -10, high: 10}
  x5: {low: -10, high: 10}
  x6: {low: -10, high: 10}
  x7: {low: -10, high: 10}
objectives:
  f:
    minimize: >-
      (x1-10)^2 + 5*(x2-12)^2 + x3^4 + 3*(x4-11)^2 + 10*x5^6 + 7*x6^2 + x7^4 - 4*x6*x7 - 10*x6 -
      8*x7
constraints:
  c1: 2*x1^2 + 3*x2^4 + x3 + 4*x4^2 + 5*x5 <= 127
  c2: 7*x1 + 3*x2 + 10*x3^2 + x4 - x5 <= 282
  c3: 23*x1 + x2^2 + 6*x6^2 - 8*x7 <= 196
  c4: 4*x1^2 + x2^2 - 3*x1*x2 + 2*x3^2 + 5*x6 - 11*x7 <= 0
