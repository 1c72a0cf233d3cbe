description: Wang's self-adaptive evolution strategy
_target_: cutexp.algorithms.es.EvolutionStrategy
