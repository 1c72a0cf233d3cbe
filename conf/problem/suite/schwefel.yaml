source: Schwefel's problem 2.26
variables:
  x1: {low: -500, high: 500}
  x2: {low: -500, high: 500}
  x3: {low: -500, high: 500}
  x4: {low: -500, high: 500}
  x5: {low: -500, high: 500}
  x6: {low: -500, high: 500}
  x7: {low: -500, high: 500}
  x8: {low: -500, high: 500}
  x9: {low: -500, high: 500}
  x10: {low: -500, high: 500}
objectives:
  f:
    minimize: >-
      -(x1*sin(sqrt(abs(x1))) + x2*sin(sqrt(abs(x2))) + x3*sin(sqrt(abs(x3))) +
      x4*sin(sqrt(abs(x4))) + x5*sin(sqrt(abs(x5))) + x6*sin(sqrt(abs(x6))) + x7*sin(sqrt(abs(x7)))
      + x8*sin(sqrt(abs(x8))) + x9*sin(sqrt(abs(x9))) + x10*sin(sqrt(abs(x10))))
