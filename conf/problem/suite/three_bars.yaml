source: Nowacki's three-bar truss
variables:
  x1: {low: 0, high: 1}
  x2: {low: 0, high: 1}
objectives:
  f: {minimize: 100*(sqrt(8)*x1 + x2)}
constraints:
  c1: (sqrt(2)*x1 + x2) / (sqrt(2)*x1^2 + 2*x1*x2) <= 1
  c2: x2 / (sqrt(2)*x1^2 + 2*x1*x2) <= 1
  c3: 1 / (x1 + sqrt(2)*x2) <= 1
