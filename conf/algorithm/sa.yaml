description: Simulated annealing; AMOSA for fronts
_target_: cutexp.algorithms.sa.Annealing
