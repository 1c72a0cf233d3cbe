source: De Jong's step function, moved and raised by 1
variables:
  x1: {low: -100, high: 100}
  x2: {low: -100, high: 100}
  x3: {low: -100, high: 100}
  x4: {low: -100, high: 100}
  x5: {low: -100, high: 100}
  x6: {low: -100, high: 100}
  x7: {low: -100, high: 100}
  x8: {low: -100, high: 100}
  x9: {low: -100, high: 100}
  x10: {low: -100, high: 100}
formulas:
  z1: x1 - 39.685
  z2: x2 + 21.429
  z3: x3 - 77.456
  z4: x4 - 16.342
  z5: x5 + 44.773
  z6: x6 - 54.113
  z7: x7 + 7.002
  z8: x8 + 68.116
  z9: x9 - 30.769
  z10: x10 + 30.346
objectives:
  f:
    minimize: >-
      1 + round(z1)^2 + round(z2)^2 + round(z3)^2 + round(z4)^2 + round(z5)^2 + round(z6)^2 +
      round(z7)^2 + round(z8)^2 + round(z9)^2 + round(z10)^2
