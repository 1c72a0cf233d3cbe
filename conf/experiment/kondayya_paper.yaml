description: NSGA-II at Kondayya's settings beside our defaults, with the paper's 50 points
defaults:
  - override /problem: kondayya

budget: 35000  # 350 generations of 100
seeds: 10

grid:
  - label: nsga2 (the paper's)
    algorithm: nsga2
    algorithm.population: 100
    algorithm.crossover: 0.85
    algorithm.crossover_index: 20
    algorithm.mutation: 0.15
    algorithm.mutation_index: 20
  - algorithm: nsga2
