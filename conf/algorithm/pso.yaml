description: Constricted particle swarm; SMPSO for fronts
_target_: cutexp.algorithms.pso.ParticleSwarm
ranges:
  population: {low: 5, high: 200, scale: log}
  attraction: {low: 2.001, high: 2.5, objectives: one}
  pull: {low: 0.5, high: 3, objectives: several}
  turbulence: {low: 0, high: 1, objectives: several}
  restarts: {low: 0, high: 1, objectives: several}
