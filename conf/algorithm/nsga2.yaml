description: NSGA-II
_target_: cutexp.algorithms.nsga2.NSGA2
