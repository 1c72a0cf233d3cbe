source: Tanaka's problem
variables:
  x1: {low: 0, high: pi}
  x2: {low: 0, high: pi}
objectives:
  f1: {minimize: x1}
  f2: {minimize: x2}
constraints:
  c1: x1^2 + x2^2 - 0.1*cos(16*atan(x1/x2)) >= 1
  c2: (x1 - 0.5)^2 + (x2 - 0.5)^2 <= 0.5
box: {f1: [0.04166665, 1.038449], f2: [0.04166665, 1.038449]}
