description: Srikanth's real-coded genetic algorithm
_target_: cutexp.algorithms.rcga.RealCodedGA
ranges:
  population: {low: 10, high: 400, scale: log}
  crossover: {low: 0, high: 1}
  mutation: {low: 0, high: 1}
