"""Kriging: the one model that serves `fit`, `next` and the algorithm `bayes`."""
