description: Differential evolution; GDE3 for fronts
_target_: cutexp.algorithms.de.DifferentialEvolution
ranges:
  population: {low: 8, high: 200, scale: log}
  weight: {low: 0.2, high: 1}
  crossover: {low: 0, high: 1}
  leniency: {low: 0, high: 0.8, objectives: one}
  elite: {low: 0.05, high: 1, scale: log, objectives: one}
