source: The coil spring of Sandgren (1990), with the wire gauges from 0.1 inch
variables:
  N: {low: 1, high: 70, type: integer}
  D: {low: 0.6, high: 3}
  d: {choices: [0.105, 0.12, 0.135, 0.148, 0.162, 0.177, 0.192, 0.207, 0.225, 0.244, 0.263,
    0.283, 0.307, 0.331, 0.362, 0.394, 0.4375, 0.5]}
formulas:
  Cf: (4*D/d - 1)/(4*D/d - 4) + 0.615*d/D
  K: 11.5e6*d^4 / (8*N*D^3)
objectives:
  f: {minimize: pi^2 * D * d^2 * (N + 2) / 4}
constraints:
  c1: 8000*Cf*D / (pi*d^3) <= 189000
  c2: 1000/K + 1.05*(N + 2)*d <= 14
  c3: d >= 0.2
  c4: D / d >= 3
  c5: 300 / K <= 6
  c6: 700 / K >= 1.25
