source: CEC 2006 g08
variables:
  x1: {low: 0, high: 10}
  x2: {low: 0, high: 10}
objectives:
  f: {minimize: -sin(2*pi*x1)^3 * sin(2*pi*x2) / (x1^3 * (x1 + x2))}
constraints:
  c1: x1^2 - x2 + 1 <= 0
  c2: 1 - x1 + (x2-4)^2 <= 0
