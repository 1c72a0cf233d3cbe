source: Ma and Wang 2019, MW3
variables:
  x1: {low: 0, high: 1}
  x2: {low: 0, high: 1}
  x3: {low: 0, high: 1}
  x4: {low: 0, high: 1}
  x5: {low: 0, high: 1}
  x6: {low: 0, high: 1}
  x7: {low: 0, high: 1}
  x8: {low: 0, high: 1}
  x9: {low: 0, high: 1}
  x10: {low: 0, high: 1}
  x11: {low: 0, high: 1}
  x12: {low: 0, high: 1}
  x13: {low: 0, high: 1}
  x14: {low: 0, high: 1}
  x15: {low: 0, high: 1}
formulas:
  g: >-
    1 + 2*((x2 + (x1 - 0.5)^2 - 1)^2 + (x3 + (x2 - 0.5)^2 - 1)^2 + (x4 + (x3 - 0.5)^2 - 1)^2 + (x5 +
    (x4 - 0.5)^2 - 1)^2 + (x6 + (x5 - 0.5)^2 - 1)^2 + (x7 + (x6 - 0.5)^2 - 1)^2 + (x8 + (x7 - 0.5)^2
    - 1)^2 + (x9 + (x8 - 0.5)^2 - 1)^2 + (x10 + (x9 - 0.5)^2 - 1)^2 + (x11 + (x10 - 0.5)^2 - 1)^2 +
    (x12 + (x11 - 0.5)^2 - 1)^2 + (x13 + (x12 - 0.5)^2 - 1)^2 + (x14 + (x13 - 0.5)^2 - 1)^2 + (x15 +
    (x14 - 0.5)^2 - 1)^2)
  s: sin(0.75*pi*sqrt(2)*(f2 - f1))
objectives:
  f1: {minimize: x1}
  f2: {minimize: g - x1}
constraints:
  c1: g - 0.45*s^6 <= 1.05
  c2: g - 0.3*s^2 >= 0.85
box: {f1: [0, 1], f2: [0, 1]}
