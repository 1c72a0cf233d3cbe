source: Osyczka and Kundu's problem
variables:
  x1: {low: 0, high: 10}
  x2: {low: 0, high: 10}
  x3: {low: 1, high: 5}
  x4: {low: 0, high: 6}
  x5: {low: 1, high: 5}
  x6: {low: 0, high: 10}
objectives:
  f1: {minimize: -(25*(x1-2)^2 + (x2-2)^2 + (x3-1)^2 + (x4-4)^2 + (x5-1)^2)}
  f2: {minimize: x1^2 + x2^2 + x3^2 + x4^2 + x5^2 + x6^2}
constraints:
  c1: 2 <= x1 + x2 <= 6
  c2: x2 - x1 <= 2
  c3: x1 - 3*x2 <= 2
  c4: (x3-3)^2 + x4 <= 4
  c5: (x5-3)^2 + x6 >= 4
box: {f1: [-274, -42], f2: [4, 76]}
