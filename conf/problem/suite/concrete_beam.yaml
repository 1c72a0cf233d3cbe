source: The reinforced concrete beam of Amir and Hasegawa (1989)
variables:
  A: {choices: [6, 6.16, 6.32, 6.6, 7, 7.11, 7.2, 7.8, 7.9, 8, 8.4]}
  b: {low: 28, high: 40, type: integer}
  h: {low: 5, high: 10}
objectives:
  f: {minimize: 29.4*A + 0.6*b*h}
constraints:
  c1: b / h <= 4
  c2: 180 + 7.375*A^2/h <= A*b
