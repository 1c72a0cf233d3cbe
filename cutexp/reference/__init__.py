"""What runs are measured against: SciPy's SLSQP, a pilot search, and the hypervolume box."""
