description: Two standard test functions with no power law in them
variables:
  a: {low: 0, high: 1}
  b: {low: 0, high: 1}
formulas:
  x: 15 * a - 5
objectives:
  branin:
    minimize: (15 * b - 5.1 / (4 * pi^2) * x^2 + 5 / pi * x - 6)^2 + 10 * (1 - 1 / (8 * pi)) * cos(x) + 10
  currin:
    minimize: (1 - exp(-1 / (2 * max(b, 1e-9)))) * (2300 * a^3 + 1900 * a^2 + 2092 * a + 60) / (100 * a^3 + 500 * a^2 + 4 * a + 20)
box: {branin: [0.3979, 17.508], currin: [1.1804, 5.686]}
