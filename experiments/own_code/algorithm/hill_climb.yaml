description: Random steps that are kept unless worse
_target_: hill_climb.HillClimb
ranges:
  population: {low: 5, high: 100, scale: log}
  step: {low: 0.005, high: 0.5, scale: log}
