description: Ant colony for continuous domains
_target_: cutexp.algorithms.aco.AntColony
ranges:
  population: {low: 5, high: 200, scale: log}
  ants: {low: 5, high: 100, scale: log}
  locality: {low: 0.01, high: 1, scale: log}
  spread: {low: 0.3, high: 2}
  strays: {low: 0, high: 1, objectives: several}
