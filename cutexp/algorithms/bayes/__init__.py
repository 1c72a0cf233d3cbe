"""Bayesian optimisation: the algorithm `bayes`, and the parts that `next` shares with it."""
