description: Unlike searches with local polish, for when you don't know which
_target_: cutexp.algorithms.auto.algorithm.Auto
ranges:
  population: {low: 8, high: 100, scale: log}
  polish: {low: 0, high: 0.9}
