description: Six algorithms and their settings on Jabri's turning model
defaults:
  - override /problem: jabri
  - override /cluster: local

budget: 20000
seeds: 10

# Each block includes its algorithm's defaults. A population is that of one island.
grid:
  - {algorithm: nsga2, algorithm.population: [100, 200], algorithm.crossover_index: [5, 15]}
  - {algorithm: ga, algorithm.population: [50, 200], algorithm.mutation: [0.05, 0.5]}
  - {algorithm: [nsga2, ga], algorithm.population: 50, islands.count: 4}
  - {algorithm: sa, algorithm.population: [24, 64], algorithm.step: [0.1, 0.2]}
  - {algorithm: aco, algorithm.population: [50, 100], algorithm.spread: [0.6, 1.2]}
  - {algorithm: pso, algorithm.population: [40, 100], algorithm.pull: [1.65, 2]}
  - {algorithm: random}
