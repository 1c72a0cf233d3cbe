source: CEC 2009 UF1, with 10 variables
variables:
  x1: {low: 0, high: 1}
  x2: {low: -1, high: 1}
  x3: {low: -1, high: 1}
  x4: {low: -1, high: 1}
  x5: {low: -1, high: 1}
  x6: {low: -1, high: 1}
  x7: {low: -1, high: 1}
  x8: {low: -1, high: 1}
  x9: {low: -1, high: 1}
  x10: {low: -1, high: 1}
formulas:
  y2: x2 - sin(6*pi*x1 + 2*pi/10)
  y3: x3 - sin(6*pi*x1 + 3*pi/10)
  y4: x4 - sin(6*pi*x1 + 4*pi/10)
  y5: x5 - sin(6*pi*x1 + 5*pi/10)
  y6: x6 - sin(6*pi*x1 + 6*pi/10)
  y7: x7 - sin(6*pi*x1 + 7*pi/10)
  y8: x8 - sin(6*pi*x1 + 8*pi/10)
  y9: x9 - sin(6*pi*x1 + 9*pi/10)
  y10: x10 - sin(6*pi*x1 + 10*pi/10)
objectives:
  f1: {minimize: x1 + (y3^2 + y5^2 + y7^2 + y9^2)/2}
  f2: {minimize: 1 - sqrt(x1) + 0.4*(y2^2 + y4^2 + y6^2 + y8^2 + y10^2)}
box: {f1: [0, 1], f2: [0, 1]}
