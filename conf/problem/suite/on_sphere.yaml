source: Squared distances to two points, from a point of the unit sphere
variables:
  x1: {low: -1.2, high: 2}
  x2: {low: -1.2, high: 2}
  x3: {low: -1.2, high: 2}
  x4: {low: -1.2, high: 2}
objectives:
  f1: {minimize: (x1 - 1)^2 + x2^2 + x3^2 + x4^2}
  f2: {minimize: x1^2 + (x2 - 0.6)^2 + (x3 - 0.8)^2 + x4^2}
constraints:
  c1: x1^2 + x2^2 + x3^2 + x4^2 == 1
box: {f1: [0, 2], f2: [0, 2]}
