description: Jabri's genetic algorithm beside NSGA-II, with the paper's 13 points
budget: 20000  # 100 generations of 200
seeds: 10

grid:
  - {problem: [jabri_as_published, jabri], algorithm: ga, label: ga (the paper's)}
  - {problem: [jabri_as_published, jabri], algorithm: nsga2}
