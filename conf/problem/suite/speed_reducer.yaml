source: Golinski's speed reducer
variables:
  x1: {low: 2.6, high: 3.6}
  x2: {low: 0.7, high: 0.8}
  x3: {low: 17, high: 28, type: integer}
  x4: {low: 7.3, high: 8.3}
  x5: {low: 7.3, high: 8.3}
  x6: {low: 2.9, high: 3.9}
  x7: {low: 5, high: 5.5}
objectives:
  f:
    minimize: >-
      0.7854*x1*x2^2*(3.3333*x3^2 + 14.9334*x3 - 43.0934) - 1.508*x1*(x6^2 + x7^2) + 7.4777*(x6^3 +
      x7^3) + 0.7854*(x4*x6^2 + x5*x7^2)
constraints:
  c1: x1*x2^2*x3 >= 27
  c2: x1*x2^2*x3^2 >= 397.5
  c3: x2*x3*x6^4/x4^3 >= 1.93
  c4: x2*x3*x7^4/x5^3 >= 1.93
  c5: sqrt((745*x4/(x2*x3))^2 + 16.9e6) / x6^3 <= 110
  c6: sqrt((745*x5/(x2*x3))^2 + 157.5e6) / x7^3 <= 85
  c7: x2*x3 <= 40
  c8: 5 <= x1/x2 <= 12
  c9: 1.5*x6 + 1.9 <= x4
  c10: 1.1*x7 + 1.9 <= x5
