description: The algorithms at their defaults on the papers' problems and three textbook ones
budget: 20000
seeds: 10

grid:
  - problem: [jabri, jabri_as_published, chen_tsai, wang, kondayya, srikanth, zdt1, dtlz2, srn]
    algorithm: [auto, nsga2, nsga3, ga, rcga, es, de, sa, aco, pso, random]
