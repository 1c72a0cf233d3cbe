description: NSGA-III, for three objectives or more
_target_: cutexp.algorithms.nsga3.NSGA3
