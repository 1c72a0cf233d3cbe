source: DAS-CMOP1 at difficulty 5, without the limits that this leaves idle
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
  x16: {low: 0, high: 1}
  x17: {low: 0, high: 1}
  x18: {low: 0, high: 1}
  x19: {low: 0, high: 1}
  x20: {low: 0, high: 1}
  x21: {low: 0, high: 1}
  x22: {low: 0, high: 1}
  x23: {low: 0, high: 1}
  x24: {low: 0, high: 1}
  x25: {low: 0, high: 1}
  x26: {low: 0, high: 1}
  x27: {low: 0, high: 1}
  x28: {low: 0, high: 1}
  x29: {low: 0, high: 1}
  x30: {low: 0, high: 1}
formulas:
  s: sin(pi*x1/2)
  g: >-
    (x2-s)^2 + (x3-s)^2 + (x4-s)^2 + (x5-s)^2 + (x6-s)^2 + (x7-s)^2 + (x8-s)^2 + (x9-s)^2 +
    (x10-s)^2 + (x11-s)^2 + (x12-s)^2 + (x13-s)^2 + (x14-s)^2 + (x15-s)^2 + (x16-s)^2 + (x17-s)^2 +
    (x18-s)^2 + (x19-s)^2 + (x20-s)^2 + (x21-s)^2 + (x22-s)^2 + (x23-s)^2 + (x24-s)^2 + (x25-s)^2 +
    (x26-s)^2 + (x27-s)^2 + (x28-s)^2 + (x29-s)^2 + (x30-s)^2
objectives:
  f1: {minimize: x1 + g}
  f2: {minimize: 1 - x1^2 + g}
constraints:
  c1: sin(20*pi*x1) >= 0
box: {f1: [0, 0.95], f2: [0.0975, 1]}
