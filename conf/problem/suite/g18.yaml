source: CEC 2006 g18
variables:
  x1: {low: -10, high: 10}
  x2: {low: -10, high: 10}
  x3: {low: -10, high: 10}
  x4: {low: -10, high: 10}
  x5: {low: -10, high: 10}
  x6: {low: -10, high: 10}
  x7: {low: -10, high: 10}
  x8: {low: -10, high: 10}
  x9: {low: 0, high: 20}
objectives:
  f: {minimize: -0.5*(x1*x4 - x2*x3 + x3*x9 - x5*x9 + x5*x8 - x6*x7)}
constraints:
  c1: x3^2 + x4^2 <= 1
  c2: x9^2 <= 1
  c3: x5^2 + x6^2 <= 1
  c4: x1^2 + (x2-x9)^2 <= 1
  c5: (x1-x5)^2 + (x2-x6)^2 <= 1
  c6: (x1-x7)^2 + (x2-x8)^2 <= 1
  c7: (x3-x5)^2 + (x4-x6)^2 <= 1
  c8: (x3-x7)^2 + (x4-x8)^2 <= 1
  c9: x7^2 + (x8-x9)^2 <= 1
  c10: x2*x3 - x1*x4 <= 0
  c11: x3*x9 >= 0
  c12: x5*x9 <= 0
  c13: x6*x7 - x5*x8 <= 0
