description: Srikanth's real-coded GA beside differential evolution, in all 16 boxes
defaults:
  - override /problem: srikanth

problem.constants.box: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16]
budget: 10000
seeds: 5

grid:
  - {algorithm: rcga, label: rcga (the paper's)}
  - {algorithm: de}
