# python -m cutexp --config-dir experiments/own_code +experiment=own_code
description: An algorithm of one's own beside NSGA-II, on a simulator
problem: heated_turning
budget: 2000
seeds: 6

grid:
  - {algorithm: hill_climb, algorithm.step: [0.03, 0.1]}
  - {algorithm: nsga2, algorithm.population: 40}
