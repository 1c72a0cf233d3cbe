description: Differential evolution; GDE3 for fronts
_target_: cutexp.algorithms.de.DifferentialEvolution
