"""Crowding distance (Deb et al. 2002), and thinning by it (Kukkonen and Deb 2006), for kernels."""

import math

import numpy as np

from cutexp.pareto.sorting import sort_rows
from cutexp.support.arrays import Floats, Rows
from cutexp.support.compiled import inner_kernel, inner_loop

_END = 2**32 - 1  # in place of a neighbour


@inner_kernel
def crowding(front: Rows, columns: Floats, keep: int) -> Floats:
    """Each member's distance, after removing the most crowded one by one down to `keep`.

    Removed members get -1. The front comes sorted by its first objective.
    """
    size, objectives = len(front), len(columns)
    numbers, places = np.empty((objectives + 1, size)), np.empty(4 * objectives * size, np.uint32)
    values, distance, weight = numbers[:-1], numbers[-1], np.empty(objectives)
    for place in range(size):
        distance[place] = 0.0
    for column in range(objectives):
        line, own = places[column * size : (column + 1) * size], values[column]
        for place in range(size):
            # Of two objectives, the second runs backwards.
            line[place] = size - 1 - place if objectives == 2 and column == 1 else place
            own[place] = columns[column, front[place]]
        if objectives > 2 and column > 0:
            sort_rows(line, own, own)
        extent = own[line[-1]] - own[line[0]]
        weight[column] = 1 / extent if 0 < extent < math.inf else 0.0
        if weight[column] > 0:
            _add_gaps(line, own, weight[column], distance)
    if keep < size:
        _thin(places, values, weight, distance, keep)
    return distance


@inner_loop
def _add_gaps(line: Rows, values: Floats, weight: float, distance: Floats) -> None:
    for i in range(len(line) - 2):
        distance[line[i + 1]] += (values[line[i + 2]] - values[line[i]]) * weight
    distance[line[0]] = distance[line[-1]] = math.inf


@inner_loop
def _thin(room: Rows, values: Floats, weight: Floats, distance: Floats, keep: int) -> None:
    """`room` starts with the members in each objective's order. A tournament finds each minimum."""
    objectives, size = values.shape
    below, above, tree = room[2 * values.size :], room[3 * values.size :], room
    for start in range(0, values.size, size):
        line = room[start : start + size]
        for i in range(size):
            below[start + line[i]] = line[i - 1] if i > 0 else _END
            above[start + line[i]] = line[i + 1] if i < size - 1 else _END
    for place in range(size):
        tree[size + place] = place
    for node in range(size - 1, 0, -1):
        tree[node] = _more_crowded(tree[2 * node], tree[2 * node + 1], distance)
    for _ in range(size - keep):
        gone = tree[1]
        distance[gone] = -1.0
        _replay(tree, gone, distance)
        for start in range(0, values.size, size):
            low, high = below[start + gone], above[start + gone]
            if low != _END:
                above[start + low] = high
            if high != _END:
                below[start + high] = low
        for start in range(0, values.size, size):
            for place in (below[start + gone], above[start + gone]):
                if place == _END:
                    continue
                renewed = 0.0
                for column in range(objectives):
                    low, high = below[column * size + place], above[column * size + place]
                    if weight[column] > 0 and (low == _END or high == _END):
                        renewed = math.inf
                    elif weight[column] > 0:
                        renewed += (values[column, high] - values[column, low]) * weight[column]
                if renewed != distance[place]:
                    distance[place] = renewed
                    _replay(tree, place, distance)


@inner_loop
def _more_crowded(one: int, other: int, distance: Floats) -> int:
    own, rival = distance[one], distance[other]
    return other if (own < 0) | ((rival >= 0) & (rival < own)) else one


@inner_loop
def _replay(tree: Rows, place: int, distance: Floats) -> None:
    node = (len(distance) + place) >> 1
    while node >= 1:
        tree[node] = _more_crowded(tree[2 * node], tree[2 * node + 1], distance)
        node >>= 1
