name: chatter
description: The stability lobes of a milled slot, with an uncertain natural frequency; a benchmark
source: The one-mode milling benchmark that is usually credited to Insperger and Stépán, averaged as by Altintas and Budak
assumptions:
  - The cutting force is averaged over a revolution. The periodic model allows 3.56 mm where this one allows 4.03.
  - The natural frequency is taken to be known within 1%, as a standard deviation.

constants:
  fn: {value: 922, unit: Hz, about: the natural frequency, needs: fn > 0}
  zeta: {value: 0.011, about: the damping ratio, needs: zeta > 0}
  k: {value: 1340049.648, unit: N/m, about: the modal stiffness, needs: k > 0}
  K: {value: 1e8, unit: N/m², about: the averaged force coefficient, needs: K > 0}
  teeth: {value: 2, about: of the cutter, needs: teeth >= 1}

variables:
  n: {low: 5000, high: 20000, unit: rpm, resolution: 1}
  a: {low: 0.05, high: 6, unit: mm, resolution: 0.001}

# At this depth, chatter is possible between two frequencies. The cut is stable if no whole number
# of waves fits between two teeth at any of them.
formulas:
  c: K * a / 1000 / k - 2 * zeta^2
  s: sqrt(max(c^2 - 4 * zeta^2, 0))
  u1: max(c - s, 0)
  u2: max(c + s, 0)
  p1: sqrt(1 + u1) * fn * 60 / (teeth * n) + atan(u1 / (2 * zeta * sqrt(1 + u1))) / pi
  p2: sqrt(1 + u2) * fn * 60 / (teeth * n) + atan(u2 / (2 * zeta * sqrt(1 + u2))) / pi

objectives:
  rate: {maximize: n * a, unit: mm·rpm}

constraints:
  stable: p2 - floor(p1) <= 1

uncertain:
  fn: {normal: 0.01 * fn}

cautions:
  - say: This is a benchmark, and no advice. Real lobes need a tap test of your tool in your spindle.
