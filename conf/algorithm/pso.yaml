description: Constricted particle swarm; SMPSO for fronts
_target_: cutexp.algorithms.pso.ParticleSwarm
