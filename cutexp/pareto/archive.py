"""The bounded archive of feasible non-dominated points, the same for every algorithm.

When it is full it gives up the point that adds the least hypervolume: exactly with two objectives,
and by an estimate with more. The best point of each objective always stays.
"""

import math
from collections.abc import Sequence

import numpy as np

from cutexp.pareto.contribution import largest_contributors
from cutexp.pareto.population import Population
from cutexp.pareto.sorting import sort_rows
from cutexp.support.arrays import Floats, Ints, Rows
from cutexp.support.compiled import inner_kernel, inner_loop, kernel

DEFAULT_SIZE = 500  # n points miss about 1/2n of a straight front's box
_BLOCK = 64
_LARGEST = 1e308  # an area that overflows must still go before the front's ends


def updated(archive: Population, new: Sequence[Population], size: int) -> Population:
    everyone = Population.together([archive, *new])
    return everyone.take(admit(everyone.objectives, everyone.violation, size))


def admit(objectives: Floats, violation: Floats, size: int) -> Ints:
    """The rows to keep, by their first objective. Of equal points, the earliest stays."""
    if objectives.shape[1] == 2:
        return _admit_two(objectives, violation, max(2, size))  # both ends stay
    if objectives.shape[1] == 1:
        feasible = np.flatnonzero(violation == 0)
        return feasible[[objectives[feasible, 0].argmin()]] if len(feasible) else feasible
    rows = _non_dominated(objectives, violation)
    return rows[largest_contributors(objectives.take(rows, 0), size)] if len(rows) > size else rows


def front_of(objectives: Floats, size: int) -> Ints:
    """The rows of an archive that is fed these feasible points."""
    return admit(np.ascontiguousarray(objectives, np.float64), np.zeros(len(objectives)), size)


@inner_kernel
def _sorted_feasible(objectives: Floats, violation: Floats, tie_breaker: int) -> Rows:
    first, second = np.empty(len(violation)), np.empty(len(violation))
    rows, count = np.empty(len(violation), np.uint32), 0
    for row in range(len(violation)):
        first[row], second[row], rows[count] = objectives[row, 0], objectives[row, tie_breaker], row
        count += violation[row] <= 0
    rows = rows[:count]
    sort_rows(rows, first, second)
    return rows


@kernel
def _admit_two(objectives: Floats, violation: Floats, size: int) -> Ints:
    """In order of the first objective, a point stays if it lowers the second."""
    order = _sorted_feasible(objectives, violation, objectives.shape[1] - 1)
    count, least = 0, math.inf
    for at in range(len(order)):
        order[count] = row = order[at]
        count += (objectives[row, 1] < least) | (count == 0)
        least = min(least, objectives[row, 1])
    left, right = np.empty(count, np.uint32), np.empty(count, np.uint32)
    for at in range(count):
        left[at], right[at] = at - 1, at + 1
    if count > size:
        room = np.empty(count), np.empty(2 * count, np.uint32)
        _unlink_least(objectives, order, left, right, room[0], room[1], count - size)
    rows, place = np.empty(min(count, size), np.int64), np.uint32(0)
    for at in range(len(rows)):
        rows[at], place = order[place], right[place]
    return rows


@inner_loop
def _unlink_least(
    objectives: Floats, order: Rows, left: Rows, right: Rows, area: Floats, tree: Rows, drop: int
) -> None:
    """`tree` is a tournament, in which `tree[1]` is the place of the smallest area."""
    count = len(area)
    for at in range(count):
        area[at], tree[count + at] = _area(objectives, order, left, right, np.uint32(at)), at
    for at in range(1, count):
        _play(tree, area, count - at)
    for _ in range(drop):
        gone = tree[1]
        right[left[gone]], left[right[gone]] = right[gone], left[gone]
        _raise(tree, area, gone, math.inf)
        _raise(tree, area, left[gone], _area(objectives, order, left, right, left[gone]))
        _raise(tree, area, right[gone], _area(objectives, order, left, right, right[gone]))


@inner_loop
def _area(objectives: Floats, order: Rows, left: Rows, right: Rows, place: np.uint32) -> float:
    if (place == 0) | (place == len(left) - 1):
        return math.inf
    width = objectives[order[right[place]], 0] - objectives[order[place], 0]
    height = objectives[order[left[place]], 1] - objectives[order[place], 1]
    return float(min(width * height, _LARGEST))


@inner_loop
def _play(tree: Rows, keys: Floats, node: int) -> None:
    one, other = tree[2 * node], tree[2 * node + 1]
    tree[node] = other if keys[other] < keys[one] else one


@inner_loop
def _raise(tree: Rows, keys: Floats, place: int, key: float) -> None:
    """Only the matches that a key had won can change when it grows."""
    keys[place], node = key, (len(keys) + place) >> 1
    while node >= 1 and tree[node] == place:
        _play(tree, keys, node)
        node >>= 1


@kernel
def _non_dominated(objectives: Floats, violation: Floats) -> Ints:
    """In order of the first objective, only an earlier point or an equal one can dominate."""
    order = _sorted_feasible(objectives, violation, np.int64(0))  # type: ignore[arg-type]
    rows, count = np.empty(len(order), np.int64), 0
    columns = np.empty((objectives.shape[1], len(order)))
    stairs, steps = np.empty((2, len(order))), 0
    for row in order:
        if len(columns) == 3:
            grown = _climb(stairs, steps, objectives[row, 1], objectives[row, 2])
            if not grown:
                continue
            steps = grown
        elif _is_dominated(columns, count, objectives[row]):
            continue
        tied = count
        while tied and columns[0, tied - 1] == objectives[row, 0]:
            tied -= 1
        stop, count = count, tied
        for other in range(tied, stop + 1):
            source = rows[other] if other < stop else row
            survives = source == row
            for column in range(1, len(columns)):
                survives |= objectives[source, column] < objectives[row, column]
            if survives:
                rows[count] = source
                for column in range(len(columns)):
                    columns[column, count] = objectives[source, column]
                count += 1
    return rows[:count]


@inner_loop
def _climb(stairs: Floats, steps: int, y: float, z: float) -> int:
    """Add a point to a front of two objectives. Its new length, or 0 if the point is dominated."""
    at = 0
    for i in range(steps):
        at += stairs[0, i] < y
    if (at and stairs[1, at - 1] <= z) or (
        at < steps and stairs[0, at] == y and stairs[1, at] <= z
    ):
        return 0
    stop = at
    while stop < steps and stairs[1, stop] >= z:
        stop += 1
    for moved in range(steps - stop):
        source = steps - 1 - moved if stop == at else stop + moved
        target = source + at + 1 - stop
        stairs[0, target], stairs[1, target] = stairs[0, source], stairs[1, source]
    stairs[0, at], stairs[1, at] = y, z
    return steps + at + 1 - stop


@inner_loop
def _is_dominated(columns: Floats, count: int, own: Floats) -> bool:
    """The latest points first, which lie nearest; a block at a time, as a vector loop."""
    for stop in range(count, 0, -_BLOCK):
        start, hits = max(0, stop - _BLOCK), 0
        second, third = columns[1, start:stop], columns[2, start:stop]
        for j in range(stop - start):
            hits += (second[j] <= own[1]) & (third[j] <= own[2])
        for j in range(start, stop if hits else start):
            column = 1
            while column < len(own) and columns[column, j] <= own[column]:
                column += 1
            if column == len(own):
                return True
    return False
