name: dtlz2
description: A check with three objectives, whose front is an octant of the unit sphere
source: Deb, Thiele, Laumanns and Zitzler (2002)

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

formulas:
  radius: >-
    1 + (x3-0.5)^2 + (x4-0.5)^2 + (x5-0.5)^2 + (x6-0.5)^2 + (x7-0.5)^2 + (x8-0.5)^2 +
    (x9-0.5)^2 + (x10-0.5)^2 + (x11-0.5)^2 + (x12-0.5)^2

objectives:
  f1: {minimize: radius * cos(x1 * pi/2) * cos(x2 * pi/2)}
  f2: {minimize: radius * cos(x1 * pi/2) * sin(x2 * pi/2)}
  f3: {minimize: radius * sin(x1 * pi/2)}

box: {f1: [0, 1], f2: [0, 1], f3: [0, 1]}
