source: CEC 2006 g05
variables:
  x1: {low: 0, high: 1200}
  x2: {low: 0, high: 1200}
  x3: {low: -0.55, high: 0.55}
  x4: {low: -0.55, high: 0.55}
objectives:
  f: {minimize: 3*x1 + 1e-6*x1^3 + 2*x2 + 2e-6/3*x2^3}
constraints:
  c1: -0.55 <= x3 - x4 <= 0.55
  c2: 1000*sin(-x3-0.25) + 1000*sin(-x4-0.25) + 894.8 - x1 == 0
  c3: 1000*sin(x3-0.25) + 1000*sin(x3-x4-0.25) + 894.8 - x2 == 0
  c4: 1000*sin(x4-0.25) + 1000*sin(x4-x3-0.25) + 1294.8 == 0
