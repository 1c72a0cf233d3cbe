source: Ma and Wang 2019, MW1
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
    15 - exp(-10*(x2^13 - 0.5 - 1/30)^2) - exp(-10*(x3^13 - 0.5 - 2/30)^2) - exp(-10*(x4^13 - 0.5 -
    3/30)^2) - exp(-10*(x5^13 - 0.5 - 4/30)^2) - exp(-10*(x6^13 - 0.5 - 5/30)^2) - exp(-10*(x7^13 -
    0.5 - 6/30)^2) - exp(-10*(x8^13 - 0.5 - 7/30)^2) - exp(-10*(x9^13 - 0.5 - 8/30)^2) -
    exp(-10*(x10^13 - 0.5 - 9/30)^2) - exp(-10*(x11^13 - 0.5 - 10/30)^2) - exp(-10*(x12^13 - 0.5 -
    11/30)^2) - exp(-10*(x13^13 - 0.5 - 12/30)^2) - exp(-10*(x14^13 - 0.5 - 13/30)^2) -
    exp(-10*(x15^13 - 0.5 - 14/30)^2)
  l: sqrt(2)*(f2 - f1)
objectives:
  f1: {minimize: x1}
  f2: {minimize: g - 0.85*x1}
constraints:
  c1: f1 + f2 - 0.5*sin(2*pi*l)^8 <= 1
box: {f1: [0, 1], f2: [0.15, 1]}
