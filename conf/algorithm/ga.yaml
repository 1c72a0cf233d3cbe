description: Jabri's binary genetic algorithm
_target_: cutexp.algorithms.ga.BinaryGA
ranges:
  population: {low: 10, high: 400, scale: log}
  bits: {low: 8, high: 32}
  crossover: {low: 0, high: 1}
  mutation: {low: 0, high: 1}
