name: srn
description: A constrained check, whose front has x1 = -2.5 wherever no limit binds
source: Srinivas and Deb (1994)

variables:
  x1: {low: -20, high: 20}
  x2: {low: -20, high: 20}

objectives:
  f1: {minimize: 2 + (x1 - 2)^2 + (x2 - 1)^2}
  f2: {minimize: 9 * x1 - (x2 - 1)^2}

constraints:
  circle: x1^2 + x2^2 <= 225
  line: x1 - 3 * x2 <= -10
