source: The non-continuous Rastrigin function, moved and raised by 1
variables:
  x1: {low: -5.12, high: 5.12}
  x2: {low: -5.12, high: 5.12}
  x3: {low: -5.12, high: 5.12}
  x4: {low: -5.12, high: 5.12}
  x5: {low: -5.12, high: 5.12}
  x6: {low: -5.12, high: 5.12}
formulas:
  z1: x1 - 1.984
  z2: x2 + 1.071
  z3: x3 - 3.873
  z4: x4 - 0.817
  z5: x5 + 2.239
  z6: x6 - 2.706
  y1: where(abs(z1) < 0.5, z1, round(2*z1)/2)
  y2: where(abs(z2) < 0.5, z2, round(2*z2)/2)
  y3: where(abs(z3) < 0.5, z3, round(2*z3)/2)
  y4: where(abs(z4) < 0.5, z4, round(2*z4)/2)
  y5: where(abs(z5) < 0.5, z5, round(2*z5)/2)
  y6: where(abs(z6) < 0.5, z6, round(2*z6)/2)
objectives:
  f:
    minimize: >-
      61 + y1^2 - 10*cos(2*pi*y1) + y2^2 - 10*cos(2*pi*y2) + y3^2 - 10*cos(2*pi*y3) + y4^2 -
      10*cos(2*pi*y4) + y5^2 - 10*cos(2*pi*y5) + y6^2 - 10*cos(2*pi*y6)
