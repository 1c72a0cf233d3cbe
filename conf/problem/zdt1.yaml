name: zdt1
description: A check with a known front, f2 = 1 - sqrt(f1)
source: Zitzler, Deb and Thiele (2000)

variables:
  x1: &unit {low: 0, high: 1}
  x2: *unit
  x3: *unit
  x4: *unit
  x5: *unit
  x6: *unit
  x7: *unit
  x8: *unit
  x9: *unit
  x10: *unit
  x11: *unit
  x12: *unit
  x13: *unit
  x14: *unit
  x15: *unit
  x16: *unit
  x17: *unit
  x18: *unit
  x19: *unit
  x20: *unit
  x21: *unit
  x22: *unit
  x23: *unit
  x24: *unit
  x25: *unit
  x26: *unit
  x27: *unit
  x28: *unit
  x29: *unit
  x30: *unit

formulas:
  g: >-
    1 + 9/29 * (x2 + x3 + x4 + x5 + x6 + x7 + x8 + x9 + x10 + x11 + x12 + x13 + x14 + x15 +
    x16 + x17 + x18 + x19 + x20 + x21 + x22 + x23 + x24 + x25 + x26 + x27 + x28 + x29 + x30)

objectives:
  f1: {minimize: x1}
  f2: {minimize: g * (1 - sqrt(x1 / g))}

box: {f1: [0, 1], f2: [0, 1]}
