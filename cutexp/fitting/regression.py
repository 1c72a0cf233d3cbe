"""The two classical models of machining trials, by least squares."""

import itertools
import math
from functools import reduce

import numpy as np

from cutexp.fitting.algebra import Sum
from cutexp.fitting.observations import Observations
from cutexp.support.arrays import Floats


def power_law(data: Observations) -> Sum:
    """Taylor's form, y = c · x1^a · x2^b ..., fitted in logarithms. All values must be positive."""
    logs = np.log(data.settings)
    centre = logs.mean(axis=0)
    level, *exponents = _solve(
        np.column_stack((np.ones(len(data)), logs - centre)), np.log(data.means), data
    )
    with np.errstate(over="ignore"):
        factor = np.exp(level - centre @ exponents)
    return Sum.term(factor, *zip(data.names, map(float, exponents), strict=True))


def response_surface(data: Observations) -> Sum:
    """A quadratic, without the terms that the trials cannot tell apart or are too few for."""
    middle, half = (data.high + data.low) / 2, (data.high - data.low) / 2
    coded, columns = (data.settings - middle) / half, range(len(data.names))
    orders = (
        [(), *((one,) for one in columns)],
        list(itertools.combinations(columns, 2)),
        [(one, one) for one in columns],
    )
    terms: list[tuple[int, ...]] = []
    basis = np.empty((len(data), 0))
    for order in orders:
        wider, kept = basis, []
        for term in order:
            column = coded[:, term].prod(axis=1)
            rest = column - wider @ (wider.T @ column)
            if np.linalg.norm(rest) > 1e-6 * math.sqrt(len(data)):
                wider = np.column_stack((wider, rest / np.linalg.norm(rest)))
                kept.append(term)
        if not terms or len(terms) + len(kept) < len(data):
            terms, basis = terms + kept, wider
    design = np.column_stack([coded[:, term].prod(axis=1) for term in terms])
    total = Sum()
    for term, coefficient in zip(terms, _solve(design, data.means, data), strict=True):
        # Multiplied out, from coded variables back to the user's own.
        parts = [
            ((-middle[at] / half[at], ()), (1 / half[at], ((data.names[at], 1),))) for at in term
        ]
        for picks in itertools.product(*parts):
            factors = [factor for _, own in picks for factor in own]
            total += Sum.term(
                reduce(lambda value, pick: value * pick[0], picks, coefficient), *factors
            )
    return total


def _solve(design: Floats, targets: Floats, data: Observations) -> Floats:
    weight = np.sqrt(data.counts)
    solution = np.linalg.lstsq(design * weight[:, None], targets * weight, rcond=1e-10)[0]
    return solution.astype(np.float64)
