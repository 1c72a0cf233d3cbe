source: The process synthesis problem of Yuan et al. (1988)
variables:
  x1: {low: 0, high: 1.2}
  x2: {low: 0, high: 1.8}
  x3: {low: 0, high: 2.5}
  y1: {low: 0, high: 1, type: integer}
  y2: {low: 0, high: 1, type: integer}
  y3: {low: 0, high: 1, type: integer}
  y4: {low: 0, high: 1, type: integer}
objectives:
  f: {minimize: (y1-1)^2 + (y2-2)^2 + (y3-1)^2 - log(y4+1) + (x1-1)^2 + (x2-2)^2 + (x3-3)^2}
constraints:
  c1: y1 + y2 + y3 + x1 + x2 + x3 <= 5
  c2: y3^2 + x1^2 + x2^2 + x3^2 <= 5.5
  c3: y1 + x1 <= 1.2
  c4: y2 + x2 <= 1.8
  c5: y3 + x3 <= 2.5
  c6: y4 + x1 <= 1.2
  c7: y2^2 + x2^2 <= 1.64
  c8: y3^2 + x3^2 <= 4.25
  c9: y2^2 + x3^2 <= 4.64
