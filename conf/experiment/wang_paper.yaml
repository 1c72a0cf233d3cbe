description: Wang's evolution strategy beside differential evolution, with the paper's plan
defaults:
  - override /problem: wang

budget: 105000  # 1,000 generations of 105
seeds: 10

grid:
  - {algorithm: es, label: es (the paper's)}
  - {algorithm: de}
