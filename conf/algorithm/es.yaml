description: Wang's self-adaptive evolution strategy
_target_: cutexp.algorithms.es.EvolutionStrategy
ranges:
  population: {low: 14, high: 400, scale: log}
  step: {low: 0.01, high: 0.5, scale: log}
  narrowing: {low: 10, high: 1000, scale: log}
