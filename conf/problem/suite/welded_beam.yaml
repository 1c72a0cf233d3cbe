source: The welded beam of Ragsdell and Phillips (1976), in the form of Coello (2000)
variables:
  x1: {low: 0.1, high: 2}
  x2: {low: 0.1, high: 10}
  x3: {low: 0.1, high: 10}
  x4: {low: 0.1, high: 2}
formulas:
  R: sqrt(x2^2/4 + ((x1 + x3)/2)^2)
  direct: 6000 / (sqrt(2)*x1*x2)
  twist: 6000*(14 + x2/2)*R / (sqrt(8)*x1*x2*(x2^2/12 + ((x1 + x3)/2)^2))
objectives:
  f: {minimize: 1.10471*x1^2*x2 + 0.04811*x3*x4*(14 + x2)}
constraints:
  c1: sqrt(direct^2 + direct*twist*x2/R + twist^2) <= 13600
  c2: 504000 / (x4*x3^2) <= 30000
  c3: x1 <= x4
  c4: x1 >= 0.125
  c5: 2.1952 / (x3^3*x4) <= 0.25
  c6: 4.013*30e6*x3*x4^3/6/196 * (1 - x3/28*sqrt(30/48)) >= 6000
