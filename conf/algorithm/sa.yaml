description: Simulated annealing; AMOSA for fronts
_target_: cutexp.algorithms.sa.Annealing
ranges:
  population: {low: 4, high: 100, scale: log}
  hot: {low: 1e-6, high: 1, scale: log}
  cold: {low: 1e-12, high: 1e-3, scale: log}
  step: {low: 0.01, high: 1, scale: log}
