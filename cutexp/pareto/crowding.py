"""Crowding distance (Deb et al. 2002), and thinning by it (Kukkonen and Deb 2006), for kernels."""

import math

import numpy as np

from cutexp.pareto.sorting import sort_rows
from cutexp.support.arrays import Floats, Rows
from cutexp.support.compiled import inner_kernel, inner_loop

_END = 2**32 - 1  # in place of a neighbour


@inner_kernel
def crowding(front: Rows, columns: Floats, keep: int, many: bool | None) -> Floats:
    """Each member's distance, after removing the most crowded one by one down to `keep`.

    Removed members get -1. The front comes sorted by its first objective. `many` is None for fewer
    than three objectives.
    """
    size, objectives = len(front), len(columns)
    values, weight = np.empty((objectives, size)), np.empty(objectives)
    distance, line = np.empty(size), np.empty(2 * size, np.uint32)
    below, above = np.empty((objectives, size), np.uint32), np.empty((objectives, size), np.uint32)
    for column in range(objectives):
        for place in range(size):
            # Of two objectives, the second runs backwards.
            line[place] = size - 1 - place if column * objectives == 2 else place
            values[column, place] = columns[column, front[place]]
        if many is not None:  # noqa: SIM102  # on its own, Numba can drop the branch
            if column:
                sort_rows(line[:size], values[column], values[column])
        low = _END
        for i in range(size):
            below[column, line[i]] = low
            above[column, line[i]], low = line[i + 1] if i < size - 1 else _END, line[i]
        extent = values[column, low] - values[column, line[0]]
        weight[column] = 1 / extent if 0 < extent < math.inf else 0.0
    for at in range(size):
        place = line[at]
        distance[place] = _distance(place, values, weight, below, above)
    if keep < size:
        _thin(values, weight, below, above, distance, line, keep)
    return distance


@inner_loop
def _distance(place: int, values: Floats, weight: Floats, below: Rows, above: Rows) -> float:
    total = 0.0
    for column in range(len(weight)):
        low, high = below[column, place], above[column, place]
        if weight[column] > 0:
            if (low == _END) | (high == _END):
                return math.inf
            total += (values[column, high] - values[column, low]) * weight[column]
    return total


@inner_loop
def _thin(
    values: Floats,
    weight: Floats,
    below: Rows,
    above: Rows,
    distance: Floats,
    tree: Rows,
    keep: int,
) -> None:
    """A tournament tree finds each minimum."""
    objectives, size = values.shape
    for at in range(2 * size - 1):
        node = 2 * size - 1 - at
        tree[node] = node - size if node >= size else _more_crowded(tree, node, distance)
    for _ in range(size - keep):
        gone = tree[1]
        _replay(tree, gone, -1.0, distance)
        for column in range(objectives):
            low, high = below[column, gone], above[column, gone]
            if low != _END:
                above[column, low] = high
            if high != _END:
                below[column, high] = low
        for side in range(2 * objectives):
            place = above[side >> 1, gone] if side & 1 else below[side >> 1, gone]
            if place != _END:
                _replay(tree, place, _distance(place, values, weight, below, above), distance)


@inner_loop
def _more_crowded(tree: Rows, node: int, distance: Floats) -> int:
    one, other = tree[2 * node], tree[2 * node + 1]
    own, rival = distance[one], distance[other]
    return other if (own < 0) | ((rival >= 0) & (rival < own)) else one


@inner_loop
def _replay(tree: Rows, place: int, renewed: float, distance: Floats) -> None:
    node = (len(distance) + place) >> 1 if renewed != distance[place] else 0
    distance[place] = renewed
    while node >= 1:
        tree[node] = _more_crowded(tree, node, distance)
        node >>= 1
