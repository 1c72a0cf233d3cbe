"""Tells a noisy simulator from the calls that it has made anyway. No call is spent on this."""

import inspect
import re
from contextlib import suppress

import numpy as np

from cutexp.islands.calls.table import Sample
from cutexp.problems.problem import Problem
from cutexp.support.arrays import Floats

FEWEST_CALLS, PAIRS = 12, 9
MOST_COMPARISONS = 10**7
LEAST_JUMP = 1e-3  # of an output's range; less may be the rounding of a printed number
# How near two points must be, as a share of each input's range, and how many times that share
# of its own range an output must jump between them. Less is asked where the code draws lots.
NEAR, STEEP = 0.01, 50.0
NEAR_IF_RANDOM, STEEP_IF_RANDOM = 0.2, 3.0
_CONSEQUENCE = "Its best value is then a lucky draw, and too good. Average or seed it."


def noise_caution(problem: Problem, sample: Sample) -> str:
    if sample.contradiction:
        _, one, other = sample.contradiction
        column = int(np.nanargmax(np.abs(one - other)))
        return (
            f"The simulator gives different values for one point: {problem.outputs[column]} was "
            f"{one[column]:.6g}, and then {other[column]:.6g}. {_CONSEQUENCE}"
        )
    if not sample.first:
        return ""
    rows = np.concatenate([*sample.first, *sample.last])
    rows = rows[np.isfinite(rows).all(axis=1)]
    rows = rows[-int((MOST_COMPARISONS / len(problem.evaluator.inputs)) ** 0.5) :]
    if len(rows) < FEWEST_CALLS:
        return ""
    inputs, outputs = np.hsplit(rows, [len(problem.evaluator.inputs)])
    near, steep = (NEAR_IF_RANDOM, STEEP_IF_RANDOM) if _draws_lots(problem) else (NEAR, STEEP)
    ones, others, distances = _closest_pairs(inputs)
    if np.median(distances) > near:
        return ""
    for name, values in zip(problem.outputs, outputs.T, strict=True):
        jumps = np.abs(values[ones] - values[others]) / (np.ptp(values) or 1.0)
        rough = (jumps > LEAST_JUMP) & (jumps > steep * distances)
        if rough.mean() > 0.5:
            at = rough.argmax()
            return (
                f"The simulator seems noisy, and to give different values for one point: {name} "
                f"was {values[ones[at]]:.4g} and {values[others[at]]:.4g} at inputs "
                f"{100 * distances[at]:.2g}% apart. {_CONSEQUENCE}"
            )
    return ""


def _closest_pairs(inputs: Floats) -> tuple[list[int], list[int], Floats]:
    """No point stands in two pairs, so that one step in a smooth function cannot fill them."""
    distances = np.zeros((len(inputs), len(inputs)), np.float32)
    for column in inputs.T:
        # A positive input that spans decades is also judged by its ratios.
        for values in (
            [column, np.log(column)] if 0 < 100 * column.min() < column.max() else [column]
        ):
            scaled = ((values - values.min()) / (np.ptp(values) or 1.0)).astype(np.float32)
            np.maximum(distances, np.abs(scaled[:, None] - scaled), out=distances)
    np.fill_diagonal(distances, np.inf)
    ones, others, found = [], [], []
    for _ in range(min(PAIRS, len(inputs) // 4)):
        one, other = divmod(int(distances.argmin()), len(inputs))
        ones.append(one)
        others.append(other)
        found.append(distances[one, other])
        distances[[one, other]] = distances[:, [one, other]] = np.inf
    return ones, others, np.array(found, np.float64)


def _draws_lots(problem: Problem) -> bool:
    if problem.code and problem.code.module:
        with suppress(OSError, TypeError):
            source = inspect.getsource(problem.code.load())
            seeded = re.search(r"(seed|default_rng|Random\w*)\([^)]", source)
            return not seeded and bool(re.search(r"\b(random|rng)\.\w+\(", source))
    return False
