"""What a difference in a quantity is a share of."""

import numpy as np

from cutexp.problems.problem import Problem

SAMPLES = 64
NOTHING = 1e-9  # of a quantity's usual size


def unit_for(problem: Problem, formula: str, value: float) -> float:
    """The size of `value`. Where that is as good as 0: 1, or the formula's usual size if less."""
    points = np.random.default_rng(0).random((SAMPLES, len(problem.variables)))
    sizes = np.abs(problem.compute([formula], problem.decode(points)))
    sizes = sizes[np.isfinite(sizes) & (sizes > 0)]  # none, where it takes a simulator
    usual = float(np.median(sizes)) if len(sizes) else 1.0
    return abs(value) if abs(value) > NOTHING * usual else min(1.0, usual)
