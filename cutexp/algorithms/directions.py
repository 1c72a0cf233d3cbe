"""Directions spread evenly over a front, and the one that each point lies nearest."""

import math
from functools import cache
from itertools import combinations

import numpy as np

from cutexp.support.arrays import Floats, Ints
from cutexp.support.compiled import kernel


@cache
def directions(objectives: int, most: int) -> Floats:
    """Das and Dennis's (1998) lattice on the simplex, as fine as `most` rows allow.

    A lattice too coarse to have inner points gets a second, shrunk one (Deb and Jain 2014).
    """
    outer = _lattice(objectives, most)
    if (outer > 0).all(axis=1).any() or most - len(outer) < objectives:
        return outer
    return np.vstack((outer, (_lattice(objectives, most - len(outer)) + 1 / objectives) / 2))


def _lattice(objectives: int, most: int) -> Floats:
    parts = 1
    while objectives > 1 and math.comb(parts + objectives, objectives - 1) <= most:
        parts += 1
    slots = parts + objectives - 1
    bars = np.array([(-1, *at, slots) for at in combinations(range(slots), objectives - 1)])
    return (np.diff(bars) - 1) / parts


@kernel
def nearest_directions(scaled: Floats, lines: Floats) -> tuple[Ints, Floats]:
    """For each point, the line from the origin that passes nearest, and the squared distance."""
    count, width = scaled.shape
    units, along = np.empty((width, len(lines))), np.empty(len(lines))
    for line in range(len(lines)):
        square = 0.0
        for column in range(width):
            square += lines[line, column] ** 2
        for column in range(width):
            units[column, line] = lines[line, column] / math.sqrt(square)
    nearest, distance = np.empty(count, np.int64), np.empty(count)
    for i in range(count):
        square, best = 0.0, 0
        for line in range(len(lines)):
            along[line] = 0.0
        for column in range(width):
            square += scaled[i, column] ** 2
            for line in range(len(lines)):
                along[line] += scaled[i, column] * units[column, line]
        longest = along[0]
        for line in range(len(lines)):
            if along[line] > longest:
                best, longest = line, along[line]
        nearest[i], distance[i] = best, square - longest**2
    return nearest, distance
