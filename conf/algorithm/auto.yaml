description: Unlike searches with local polish, for when you don't know which
_target_: cutexp.algorithms.auto.algorithm.Auto
