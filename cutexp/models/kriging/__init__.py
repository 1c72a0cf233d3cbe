"""Kriging, or Gaussian process regression, for response models and for the algorithm `bayes`."""
