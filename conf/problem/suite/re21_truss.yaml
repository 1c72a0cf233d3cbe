source: Tanabe and Ishibuchi 2020, RE21 (four-bar truss)
variables:
  x1: {low: 1, high: 3}
  x2: {low: sqrt(2), high: 3}
  x3: {low: sqrt(2), high: 3}
  x4: {low: 1, high: 3}
objectives:
  f1: {minimize: 200*(2*x1 + sqrt(2)*x2 + sqrt(x3) + x4)}
  f2: {minimize: 0.01*(2/x1 + sqrt(8)/x2 - sqrt(8)/x3 + 2/x4)}
box: {f1: [1237.841, 2886.37], f2: [0.002761424, 0.04]}
