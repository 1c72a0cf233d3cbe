source: Ma and Wang 2019, MW2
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
  z2: 1 - exp(-10*(x2 - 1/15)^2)
  z3: 1 - exp(-10*(x3 - 2/15)^2)
  z4: 1 - exp(-10*(x4 - 3/15)^2)
  z5: 1 - exp(-10*(x5 - 4/15)^2)
  z6: 1 - exp(-10*(x6 - 5/15)^2)
  z7: 1 - exp(-10*(x7 - 6/15)^2)
  z8: 1 - exp(-10*(x8 - 7/15)^2)
  z9: 1 - exp(-10*(x9 - 8/15)^2)
  z10: 1 - exp(-10*(x10 - 9/15)^2)
  z11: 1 - exp(-10*(x11 - 10/15)^2)
  z12: 1 - exp(-10*(x12 - 11/15)^2)
  z13: 1 - exp(-10*(x13 - 12/15)^2)
  z14: 1 - exp(-10*(x14 - 13/15)^2)
  z15: 1 - exp(-10*(x15 - 14/15)^2)
  g: >-
    22 + z2^2/150 - 1.5*cos(2*pi*z2) + z3^2/150 - 1.5*cos(2*pi*z3) + z4^2/150 - 1.5*cos(2*pi*z4) +
    z5^2/150 - 1.5*cos(2*pi*z5) + z6^2/150 - 1.5*cos(2*pi*z6) + z7^2/150 - 1.5*cos(2*pi*z7) +
    z8^2/150 - 1.5*cos(2*pi*z8) + z9^2/150 - 1.5*cos(2*pi*z9) + z10^2/150 - 1.5*cos(2*pi*z10) +
    z11^2/150 - 1.5*cos(2*pi*z11) + z12^2/150 - 1.5*cos(2*pi*z12) + z13^2/150 - 1.5*cos(2*pi*z13) +
    z14^2/150 - 1.5*cos(2*pi*z14) + z15^2/150 - 1.5*cos(2*pi*z15)
  l: sqrt(2)*(f2 - f1)
objectives:
  f1: {minimize: x1}
  f2: {minimize: g - x1}
constraints:
  c1: f1 + f2 - 0.5*sin(3*pi*l)^8 <= 1
box: {f1: [0, 1], f2: [0, 1]}
