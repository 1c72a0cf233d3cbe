source: Kursawe's problem
variables:
  x1: {low: -5, high: 5}
  x2: {low: -5, high: 5}
  x3: {low: -5, high: 5}
objectives:
  f1: {minimize: -10*exp(-0.2*sqrt(x1^2 + x2^2)) - 10*exp(-0.2*sqrt(x2^2 + x3^2))}
  f2:
    minimize: abs(x1)^0.8 + 5*sin(x1^3) + abs(x2)^0.8 + 5*sin(x2^3) + abs(x3)^0.8 + 5*sin(x3^3)
box: {f1: [-20, -14.43546], f2: [-11.62729, 0]}
