description: Every algorithm on the least-cost turning model, at two depths
defaults:
  - override /problem: chen_tsai

budget: 20000
seeds: 10

grid:
  - problem.constants.dt: [6, 8]
    algorithm: [auto, de, es, pso, aco, sa, nsga2, ga, rcga, random]
