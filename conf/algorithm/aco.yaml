description: Ant colony for continuous domains
_target_: cutexp.algorithms.aco.AntColony
