description: Every algorithm at its defaults on every built-in problem
budget: 20000
seeds: 10

grid:
  - problem: [jabri, jabri_as_published, chen_tsai, wang, kondayya, srikanth, zdt1, dtlz2, srn]
    algorithm: [nsga2, ga, rcga, es, de, sa, aco, pso, random]
