source: The stability lobes of one mode in milling; the greatest rate is 56145
constants: {fn: 922, zeta: 0.011, k: 1340049.648, K: 1e8, teeth: 2}
variables:
  n: {low: 5000, high: 20000, unit: rpm}
  a: {low: 0.05, high: 6, unit: mm}
formulas:
  c: K * a / 1000 / k - 2 * zeta^2
  s: sqrt(max(c^2 - 4 * zeta^2, 0))
  u1: max(c - s, 0)
  u2: max(c + s, 0)
  p1: sqrt(1 + u1) * fn * 60 / (teeth * n) + atan(u1 / (2 * zeta * sqrt(1 + u1))) / pi
  p2: sqrt(1 + u2) * fn * 60 / (teeth * n) + atan(u2 / (2 * zeta * sqrt(1 + u2))) / pi
objectives:
  rate: {maximize: n * a}
constraints:
  stable: p2 - floor(p1) <= 1
