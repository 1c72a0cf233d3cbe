source: Kocis and Grossmann (1988), with binary variables and equalities
variables:
  x1: {low: 0, high: 10}
  x2: {low: 0, high: 10}
  y1: {low: 0, high: 1, type: integer}
  y2: {low: 0, high: 1, type: integer}
  y3: {low: 0, high: 1, type: integer}
objectives:
  f: {minimize: 2*x1 + 3*x2 + 1.5*y1 + 2*y2 - 0.5*y3}
constraints:
  c1: x1^2 + y1 == 1.25
  c2: x2^1.5 + 1.5*y2 == 3
  c3: x1 + y1 <= 1.6
  c4: 1.333*x2 + y2 <= 3
  c5: y3 - y1 - y2 <= 0
