source: The disc brake of Osyczka and Kundu (1995), with a whole number of surfaces
variables:
  x1: {low: 55, high: 80}
  x2: {low: 75, high: 110}
  x3: {low: 1000, high: 3000}
  x4: {low: 2, high: 20, type: integer}
formulas:
  A: x2^2 - x1^2
  B: x2^3 - x1^3
objectives:
  f1: {minimize: 4.9e-5*A*(x4 - 1)}
  f2: {minimize: 9.82e6*A / (x3*x4*B)}
constraints:
  c1: x2 - x1 >= 20
  c2: 2.5*(x4 + 1) <= 30
  c3: x3 / (3.14*A) <= 0.4
  c4: 2.22e-3*x3*B / A^2 <= 1
  c5: 2.66e-2*x3*x4*B / A >= 900
box: {f1: [0.1274, 2.793], f2: [2.07104, 16.65492]}
