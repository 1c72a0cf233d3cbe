description: NSGA-III, for three objectives or more
_target_: cutexp.algorithms.nsga3.NSGA3
ranges:
  population: {low: 10, high: 400, scale: log}
  crossover: {low: 0.5, high: 1}
  crossover_index: {low: 1, high: 100, scale: log}
  mutation: {low: 0.01, high: 1, scale: log}
  mutation_index: {low: 1, high: 100, scale: log}
