"""Scores trees, after tuning their numbers by Levenberg–Marquardt (Kommenda et al. 2020).

A tree predicts `offset + slope * tree`, with those two found by least squares (Keijzer 2003).
Division is not protected: a tree whose divisor can reach zero within the bounds is rejected, by
interval arithmetic, so that a formula means in any calculator what it means here.
"""

import math
from typing import NamedTuple

import numpy as np

from cutexp.models.symbolic.trees import (
    ADD,
    CONSTANT,
    DIVIDE,
    FIRST_VARIABLE,
    LONGEST,
    MULTIPLY,
    SUBTRACT,
    Forest,
)
from cutexp.support.arrays import Floats, Ints
from cutexp.support.compiled import threaded_kernel

NEAREST_POLE = 0.02  # a divisor that is a sum stays above this share of its largest size


class TrainingSet(NamedTuple):
    inputs: Floats  # a row a variable
    targets: Floats  # of weighted mean 0 and variance 1
    shares: Floats  # each point's weight; they sum to 1
    low: Floats
    high: Floats


@threaded_kernel
def _has_pole(
    nodes: Ints, weights: Floats, length: int, sample: TrainingSet, stack: Floats
) -> bool:
    """`stack` holds each operand's least and greatest value, and whether it holds a sum."""
    top = 0
    for at in range(length):
        node = nodes[at]
        if node >= CONSTANT:
            one = other = weights[at]
            if node >= FIRST_VARIABLE:
                one, other = (
                    one * sample.low[node - FIRST_VARIABLE],
                    one * sample.high[node - FIRST_VARIABLE],
                )
            stack[top, 0], stack[top, 1], stack[top, 2] = min(one, other), max(one, other), 0
            top += 1
            continue
        top -= 1
        a, b, c, d = stack[top - 1, 0], stack[top - 1, 1], stack[top, 0], stack[top, 1]
        if node == DIVIDE:
            margin = NEAREST_POLE * stack[top, 2]
            if not (c > margin * d and c > 0) and not (d < margin * c and d < 0):
                return True
            c, d = 1 / d, 1 / c
        if node == ADD:
            a, b = a + c, b + d
        elif node == SUBTRACT:
            a, b = a - d, b - c
        else:
            a, b = min(a * c, a * d, b * c, b * d), max(a * c, a * d, b * c, b * d)
        stack[top - 1, 0], stack[top - 1, 1] = a, b
        stack[top - 1, 2] = max(stack[top - 1, 2], stack[top, 2], 1.0 if node <= SUBTRACT else 0.0)
    return False


@threaded_kernel
def _forward(
    nodes: Ints, weights: Floats, length: int, sample: TrainingSet, values: Floats, left: Ints
) -> tuple[float, float, float]:
    """Fills in every node's values. Returns the unexplained share of variance, offset and slope."""
    count = len(sample.targets)
    for at in range(length):
        node, weight, a, b = nodes[at], weights[at], left[at], at - 1
        if node >= FIRST_VARIABLE:
            for i in range(count):
                values[at, i] = weight * sample.inputs[node - FIRST_VARIABLE, i]
        elif node == CONSTANT:
            for i in range(count):
                values[at, i] = weight
        elif node == MULTIPLY:
            for i in range(count):
                values[at, i] = values[a, i] * values[b, i]
        elif node == DIVIDE:
            for i in range(count):
                values[at, i] = values[a, i] / values[b, i]
        else:
            sign = 1.0 if node == ADD else -1.0
            for i in range(count):
                values[at, i] = values[a, i] + sign * values[b, i]
    mean = variance = covariance = 0.0
    for i in range(count):
        mean += sample.shares[i] * values[length - 1, i]
    for i in range(count):
        centred = values[length - 1, i] - mean
        variance += sample.shares[i] * centred * centred
        covariance += sample.shares[i] * centred * sample.targets[i]
    if not 1e-8 * mean * mean + 1e-200 < variance < 1e200:  # flat, or lost in rounding
        return 1.0, 0.0, 0.0
    slope = covariance / variance
    return max(0.0, 1 - slope * covariance), -slope * mean, slope


@threaded_kernel
def _jacobian(
    nodes: Ints, length: int, sample: TrainingSet, values: Floats, left: Ints, slopes: Floats
) -> None:
    """Reverse-mode differentiation. A leaf's row of `slopes` ends as that of its number."""
    count = len(sample.targets)
    for i in range(count):
        slopes[length - 1, i] = 1.0
    for at in range(length - 1, -1, -1):
        node, a, b = nodes[at], left[at], at - 1
        if node >= FIRST_VARIABLE:
            for i in range(count):
                slopes[at, i] *= sample.inputs[node - FIRST_VARIABLE, i]
        elif node == MULTIPLY:
            for i in range(count):
                slopes[a, i], slopes[b, i] = (
                    slopes[at, i] * values[b, i],
                    slopes[at, i] * values[a, i],
                )
        elif node == DIVIDE:
            for i in range(count):
                slopes[a, i] = slopes[at, i] / values[b, i]
                slopes[b, i] = -slopes[a, i] * values[at, i]
        elif node != CONSTANT:
            sign = 1.0 if node == ADD else -1.0
            for i in range(count):
                slopes[a, i], slopes[b, i] = slopes[at, i], sign * slopes[at, i]


@threaded_kernel
def _step(
    leaves: Ints, slopes: Floats, residuals: Floats, shares: Floats, damping: float, system: Floats
) -> None:
    """Solves the damped normal equations by Cholesky's method, into the last row of `system`."""
    size, step = len(leaves), system[-1]
    for leaf in leaves:  # centring stands for the offset
        mean = 0.0
        for i in range(len(shares)):
            mean += shares[i] * slopes[leaf, i]
        for i in range(len(shares)):
            slopes[leaf, i] -= mean
    for row in range(size):
        for column in range(row + 1):
            total = 0.0
            for i in range(len(shares)):
                total += shares[i] * slopes[leaves[row], i] * slopes[leaves[column], i]
            if row == column:
                total = total * (1 + damping) + 1e-12
            for inner in range(column):
                total -= system[row, inner] * system[column, inner]
            system[row, column] = (
                math.sqrt(total) if row == column else total / system[column, column]
            )
        total = 0.0
        for i in range(len(shares)):
            total += shares[i] * slopes[leaves[row], i] * residuals[i]
        for inner in range(row):
            total -= system[row, inner] * step[inner]
        step[row] = total / system[row, row]
    for row in range(size - 1, -1, -1):
        for inner in range(row + 1, size):
            step[row] -= system[inner, row] * step[inner]
        step[row] /= system[row, row]


@threaded_kernel
def _wire(nodes: Ints, length: int, left: Ints, leaves: Ints, sizes: Ints) -> int:
    """Notes each operation's left operand, and lists the leaves."""
    found = 0
    for at in range(length):
        left[at], sizes[at] = 0, 1
        if nodes[at] >= CONSTANT:
            leaves[found] = at
            found += 1
        else:
            left[at] = at - 1 - sizes[at - 1]
            sizes[at] += sizes[at - 1] + sizes[left[at]]
    return found


@threaded_kernel
def tune(forest: Forest, sample: TrainingSet, iterations: int) -> Floats:
    """Tunes in place. A row a tree: unexplained variance (inf with a pole), offset and slope."""
    count, results = len(sample.targets), np.zeros((len(forest.lengths), 3))
    values, slopes, residuals = (
        np.empty((LONGEST, count)),
        np.empty((LONGEST, count)),
        np.empty(count),
    )
    left, leaves, sizes = (
        np.empty(LONGEST, np.int64),
        np.empty(LONGEST, np.int64),
        np.empty(LONGEST, np.int64),
    )
    system, stack, trial = np.empty((LONGEST, LONGEST)), np.empty((LONGEST, 3)), np.zeros(LONGEST)
    for tree in range(len(results)):
        nodes, weights, length = forest.nodes[tree], forest.weights[tree], forest.lengths[tree]
        if _has_pole(nodes, weights, length, sample, stack):
            results[tree, 0] = math.inf
            continue
        own = leaves[: _wire(nodes, length, left, leaves, sizes)]
        loss, offset, slope = _forward(nodes, weights, length, sample, values, left)
        damping = 1e-4
        for iteration in range(iterations if slope else 0):
            for i in range(count):
                residuals[i] = (sample.targets[i] - offset) / slope - values[length - 1, i]
            _jacobian(nodes, length, sample, values, left, slopes)
            _step(own, slopes, residuals, sample.shares, damping, system)
            for at, leaf in enumerate(own):
                trial[leaf] = weights[leaf] + system[-1, at]
            tried = (math.inf, 0.0, 0.0)
            if not _has_pole(nodes, trial, length, sample, stack):
                tried = _forward(nodes, trial, length, sample, values, left)
            if tried[0] < loss:
                (loss, offset, slope), damping = tried, max(damping / 10, 1e-10)
                for leaf in own:
                    weights[leaf] = trial[leaf]
            elif iteration < iterations - 1:
                damping *= 100
                _forward(nodes, weights, length, sample, values, left)
        results[tree, 0], results[tree, 1], results[tree, 2] = loss, offset, slope
    return results
