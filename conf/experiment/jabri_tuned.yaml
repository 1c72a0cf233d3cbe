description: GA, SA, ACO and PSO on Jabri's turning model, each at its defaults and tuned alike
defaults:
  - override /problem: jabri

budget: 5000
seeds: 30
tune.runs: 400

grid:
  - algorithm: [ga, sa, aco, pso]
