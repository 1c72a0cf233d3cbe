source: Time for a depth of 7 in whole passes, under a limit on power
variables:
  d: {low: 0.5, high: 4}
  v: {low: 50, high: 400}
  s: {low: 0.05, high: 0.6}
objectives:
  f: {minimize: ceil(7/d) * (0.3 + 40/(v*s))}
constraints:
  c1: v * s * d^0.8 <= 120
