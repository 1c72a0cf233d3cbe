source: Shekel's function with five wells
variables:
  x1: {low: 0, high: 10}
  x2: {low: 0, high: 10}
  x3: {low: 0, high: 10}
  x4: {low: 0, high: 10}
objectives:
  f:
    minimize: >-
      -(1/(0.1 + (x1-4)^2 + (x2-4)^2 + (x3-4)^2 + (x4-4)^2) + 1/(0.2 + (x1-1)^2 + (x2-1)^2 +
      (x3-1)^2 + (x4-1)^2) + 1/(0.2 + (x1-8)^2 + (x2-8)^2 + (x3-8)^2 + (x4-8)^2) + 1/(0.4 + (x1-6)^2
      + (x2-6)^2 + (x3-6)^2 + (x4-6)^2) + 1/(0.4 + (x1-3)^2 + (x2-7)^2 + (x3-3)^2 + (x4-7)^2))
