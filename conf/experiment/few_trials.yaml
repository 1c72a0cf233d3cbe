description: bayes against the other algorithms, with only 60 evaluations
budget: 60
seeds: 10

grid:
  - problem: [jabri, kondayya, chen_tsai]
    algorithm: bayes
  - problem: [jabri, kondayya, chen_tsai]
    algorithm: [auto, nsga2, de, pso, sa, random]
    algorithm.population: 10
