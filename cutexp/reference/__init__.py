"""The best known optimum or front of a formula problem, from SciPy's SLSQP."""
