source: The gear train of Sandgren (1990)
variables:
  x1: {low: 12, high: 60, type: integer}
  x2: {low: 12, high: 60, type: integer}
  x3: {low: 12, high: 60, type: integer}
  x4: {low: 12, high: 60, type: integer}
objectives:
  f: {minimize: (1/6.931 - x1*x2/(x3*x4))^2}
