description: Bayesian optimisation with kriging, for tens of costly evaluations
_target_: cutexp.algorithms.bayes.algorithm.Bayes
ranges: {}  # its settings describe the experiment, and are not there to be tuned
