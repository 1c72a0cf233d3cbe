source: ZDT4, with its optimum moved
variables:
  x1: {low: 0, high: 1}
  x2: {low: -5, high: 5}
  x3: {low: -5, high: 5}
  x4: {low: -5, high: 5}
  x5: {low: -5, high: 5}
  x6: {low: -5, high: 5}
  x7: {low: -5, high: 5}
  x8: {low: -5, high: 5}
  x9: {low: -5, high: 5}
  x10: {low: -5, high: 5}
formulas:
  z2: x2 + 0.938
  z3: x3 - 3.389
  z4: x4 - 0.715
  z5: x5 + 1.959
  z6: x6 - 2.367
  z7: x7 + 0.306
  z8: x8 + 2.98
  z9: x9 - 1.346
  z10: x10 + 1.328
  g: >-
    91 + z2^2 - 10*cos(4*pi*z2) + z3^2 - 10*cos(4*pi*z3) + z4^2 - 10*cos(4*pi*z4) + z5^2 -
    10*cos(4*pi*z5) + z6^2 - 10*cos(4*pi*z6) + z7^2 - 10*cos(4*pi*z7) + z8^2 - 10*cos(4*pi*z8) +
    z9^2 - 10*cos(4*pi*z9) + z10^2 - 10*cos(4*pi*z10)
objectives:
  f1: {minimize: x1}
  f2: {minimize: g - sqrt(x1*g)}
box: {f1: [0, 1], f2: [0, 1]}
