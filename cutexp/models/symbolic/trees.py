"""Expression trees for genetic programming: growing them, and breeding the next generation.

A tree is a row of `nodes` in postfix order, `lengths` long. Each leaf has a number in `weights`:
a constant's value, or a variable's factor.
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from cutexp.support.arrays import Floats, Ints
from cutexp.support.compiled import kernel

ADD, SUBTRACT, MULTIPLY, DIVIDE, CONSTANT, FIRST_VARIABLE = range(6)
LONGEST = 31  # nodes
DEEPEST_FIRST = 4  # levels of operations in the first generation, which fill LONGEST
CONSTANT_SHARE = 0.3  # of new leaves
INNER_SHARE = 0.9  # of crossover points (Koza 1992)


class Forest(NamedTuple):
    nodes: Ints
    weights: Floats
    lengths: Ints


@kernel
def _grow(
    nodes: Ints, weights: Floats, depth: int, full: bool, variables: int, rng: Generator
) -> int:
    """Fills a row with a random tree, and returns its length."""
    pending, top, length = np.empty(2 * DEEPEST_FIRST + 2, np.int64), 1, 0
    pending[0] = depth
    while top:  # a pending entry is a depth to fill, or -1 - an operation whose operands are done
        top -= 1
        left = pending[top]
        if left > 0 and (full or left == depth or rng.random() < 0.6):
            pending[top], pending[top + 1], pending[top + 2] = (
                -1 - int(4 * rng.random()),
                left - 1,
                left - 1,
            )
            top += 3
            continue
        if left < 0:
            nodes[length], weights[length] = -1 - left, 0.0
        elif rng.random() < CONSTANT_SHARE:
            nodes[length], weights[length] = CONSTANT, 4 * rng.random() - 2
        else:
            nodes[length], weights[length] = (
                FIRST_VARIABLE + int(variables * rng.random()),
                0.5 + rng.random(),
            )
        length += 1
    return length


@kernel
def plant(size: int, variables: int, rng: Generator) -> Forest:
    """Ramped half-and-half."""
    forest = Forest(
        np.zeros((size, LONGEST), np.int64), np.zeros((size, LONGEST)), np.zeros(size, np.int64)
    )
    for tree in range(size):
        depth = 1 + (tree // 2) % DEEPEST_FIRST
        forest.lengths[tree] = _grow(
            forest.nodes[tree], forest.weights[tree], depth, tree % 2 == 0, variables, rng
        )
    return forest


@kernel
def _subtree(nodes: Ints, length: int, inner: float, rng: Generator) -> tuple[int, int]:
    """The start and stop of a random subtree, which is no leaf with probability `inner`."""
    root = int(length * rng.random())
    wants_inner = length > 1 and rng.random() < inner
    while (nodes[root] < CONSTANT) != wants_inner:
        root = int(length * rng.random())
    start, needed = root + 1, 1
    while needed:
        start -= 1
        needed += 1 if nodes[start] < CONSTANT else -1
    return start, root + 1


@kernel
def _winner(scores: Floats, entrants: int, rng: Generator) -> int:
    best = int(len(scores) * rng.random())
    for _ in range(entrants - 1):
        other = int(len(scores) * rng.random())
        best = other if scores[other] < scores[best] else best
    return best


@kernel
def breed(
    old: Forest,
    scores: Floats,
    variables: int,
    crossover: float,
    mutation: float,
    entrants: int,
    rng: Generator,
) -> Forest:
    """Subtree crossover, subtree mutation or copying, after tournaments. The best tree is kept."""
    size = len(scores)
    new = Forest(
        np.zeros((size, LONGEST), np.int64), np.zeros((size, LONGEST)), np.zeros(size, np.int64)
    )
    grown, grown_weights = np.zeros(LONGEST, np.int64), np.zeros(LONGEST)
    for child in range(size):
        parent = _winner(scores, entrants, rng) if child else np.argmin(scores)
        nodes, weights, length = old.nodes[parent], old.weights[parent], old.lengths[parent]
        gift, gift_weights, start, stop, first, last = nodes, weights, 0, 0, 0, 0
        draw = rng.random() if child else 1.0
        while draw < crossover + mutation:
            start, stop = _subtree(nodes, length, INNER_SHARE * rng.random(), rng)
            if draw < crossover:
                mate = _winner(scores, entrants, rng)
                gift, gift_weights = old.nodes[mate], old.weights[mate]
                first, last = _subtree(gift, old.lengths[mate], INNER_SHARE * rng.random(), rng)
            else:
                gift, gift_weights = grown, grown_weights
                first, last = (
                    0,
                    _grow(grown, grown_weights, int(3 * rng.random()), False, variables, rng),
                )
            if length - (stop - start) + (last - first) <= LONGEST:
                break
        new.lengths[child] = length - (stop - start) + (last - first)
        for at in range(new.lengths[child]):
            from_gift = start <= at < start + last - first
            source = (
                first + at - start
                if from_gift
                else at
                if at < start
                else at - new.lengths[child] + length
            )
            new.nodes[child, at] = gift[source] if from_gift else nodes[source]
            new.weights[child, at] = gift_weights[source] if from_gift else weights[source]
    return new
