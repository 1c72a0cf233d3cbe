"""Constrained non-dominated sorting and selection (Deb et al. 2002), compiled.

Ties go to the earlier row everywhere, so that equal inputs give equal orders.
"""

import math

import numpy as np
from numpy.typing import NDArray

from cutexp.pareto.crowding import crowding
from cutexp.pareto.sorting import sort_rows
from cutexp.support.arrays import Flags, Floats, Ints, Rows
from cutexp.support.compiled import inner_kernel, inner_loop, kernel

_VECTOR = 32  # loops over a multiple of this have no slow remainder
_NO_OBJECTIVES, _NO_VIOLATION = np.empty((0, 0)), np.empty(0)

# How `choose` treats the fronts.
CUT = 0  # the last one loses its most crowded members at once
THIN = 1  # it loses them one at a time, and crowding is measured anew after each
LEAD = 2  # so does the first, and no other is taken
_RANK = 3


def best_first(objectives: Floats, violation: Floats, count: int, way: int = CUT) -> Ints:
    """The best `count` rows: by rank, and within a rank the least crowded first."""
    return choose(objectives, violation, _NO_OBJECTIVES, _NO_VIOLATION, count, way)


def ranks(objectives: Floats, violation: Floats) -> Ints:
    """0 for the non-dominated rows, 1 for those that only they dominate, and so on."""
    return best_first(objectives, violation, len(violation), _RANK)


def choose(
    objectives: Floats,
    violation: Floats,
    more: Floats,
    more_violation: Floats,
    count: int,
    way: int,
) -> Ints:
    """`best_first` of two tables, as if the second stood below the first."""
    many = objectives.shape[1] > 2 or None
    return _choose(objectives, violation, more, more_violation, count, way, many)


@kernel
def _choose(
    objectives: Floats,
    violation: Floats,
    more: Floats,
    more_violation: Floats,
    count: int,
    way: int,
    many: bool | None,
) -> Ints:
    """With None for `many`, Numba compiles nothing that only three objectives need."""
    table = as_columns(objectives, violation, more, more_violation)
    columns, broken, closeness, size = table[:-2], table[-2], table[-1], table.shape[1]
    rank, order = _fronts(columns, broken, many)
    count = min(count, size)
    chosen, start = np.empty(count, np.int64), 0
    if way == _RANK:
        for row in range(count):
            chosen[row] = rank[row]
        return chosen
    while start < count:
        stop = start + 1
        while stop < size and rank[order[stop]] == rank[order[start]]:
            stop += 1
        front = order[start:stop]
        if len(front) > 2 and broken[front[0]] <= 0:
            distance = crowding(front, columns, len(front) if way == CUT else count - start, many)
            for place in range(len(front)):
                closeness[front[place]] = -distance[place]
            sort_rows(front, closeness, closeness)
        for at in range(min(stop, count) - start):
            chosen[start + at] = front[at]
        if way == LEAD:
            return chosen[:stop]
        start = stop
    return chosen


@inner_kernel
def as_columns(
    objectives: Floats, violation: Floats, more: Floats, more_violation: Floats
) -> Floats:
    """A row for each objective of both tables, one for their violation, and one to work in."""
    table = np.empty((objectives.shape[1] + 2, len(violation) + len(more_violation)))
    for scores, broken, start in (
        (objectives, violation, 0),
        (more, more_violation, len(violation)),
    ):
        for column in range(len(table) - 1):
            target = table[column, start:]
            for row in range(len(broken)):
                target[row] = scores[row, column] if column < len(table) - 2 else broken[row]
    return table


@inner_kernel
def _fronts(columns: Floats, violation: Floats, many: bool | None) -> tuple[Rows, Rows]:
    """Each row's rank, and the rows by rank and then by their objectives."""
    count, room = len(violation), np.empty(4 * len(violation) + 1, np.uint32)
    rank, order = room[:count], room[count : 2 * count]
    rows, starts = room[2 * count : 3 * count], room[3 * count :]
    good = bad = 0
    for row in range(count):
        rows[good] = order[bad] = row
        good, bad = good + (violation[row] <= 0), bad + (not violation[row] <= 0)
    feasible, infeasible = rows[:good], rows[good:]
    for i in range(bad):
        infeasible[i] = order[i]
    second = columns[min(1, len(columns) - 1)]
    sort_rows(feasible, columns[0], second)
    sort_rows(infeasible, violation, violation)
    if many is None:
        fronts = _rank_two(feasible, columns[0], second, rank, np.empty(count + 1))
    else:
        fronts = _rank_many(feasible, columns, rank)
    previous = 0.0
    for row in infeasible:
        fronts += violation[row] != previous
        rank[row], previous = fronts - 1, violation[row]
    for front in range(fronts + 1):
        starts[front] = 0
    for row in rows:
        starts[rank[row] + 1] += 1
    for front in range(fronts):
        starts[front + 1] += starts[front]
    for row in rows:
        order[starts[rank[row]]] = row
        starts[rank[row]] += 1
    return rank, order


@inner_loop
def _rank_two(rows: Rows, first: Floats, second: Floats, rank: Rows, least: Floats) -> int:
    """Sort and sweep (Jensen 2003): a front dominates a point exactly if its last member does.

    `least` takes the second objective of each front's last member. Returns the number of fronts.
    """
    fronts, level, x, y = 0, 0, math.nan, math.nan
    least[0] = math.nan
    for row in rows:
        if (first[row] != x) | (second[row] != y):
            x, y, level, length = first[row], second[row], 0, fronts + 1
            while length > 1:  # with no branch for the processor to guess
                half = length >> 1
                level += half * (least[np.uint64(level + half - 1)] <= y)
                length -= half
            least[np.uint64(level)], fronts = y, max(fronts, level + 1)
        rank[row] = level
    return fronts


@inner_loop
def _order_ties(rows: Rows, columns: Floats) -> None:
    """Put rows that stand by their first two objectives into lexical order."""
    for i in range(1, len(rows)):
        for at in range(i, 0, -1):
            one, other, column = rows[at - 1], rows[at], 0
            while column < len(columns) - 1 and columns[column, one] == columns[column, other]:
                column += 1
            if columns[column, one] <= columns[column, other]:
                break
            rows[at - 1], rows[at] = other, one


@inner_kernel
def _rank_many(rows: Rows, columns: Floats, rank: Rows) -> int:
    """In lexical order only earlier points dominate; a rank is one past their highest.

    A value's place in its sorted column stands for it, since whole numbers compare faster.
    """
    count, objectives = len(rows), len(columns)
    _order_ties(rows, columns)
    table, values = np.empty((objectives + 1, count + _VECTOR), np.int32), np.empty(count)
    line, above = np.empty(count, np.uint32), table[0]
    for i in range(count + _VECTOR):
        above[i] = 0
    for column in range(1, objectives):
        for i in range(count):
            line[i], values[i] = i, columns[column, rows[i]]
        sort_rows(line, values, values)
        for place in range(count):
            table[column, line[place]] = place
    fronts = 0
    for i in range(count):
        repeats = i > 0
        for column in range(objectives):
            repeats = repeats and columns[column, rows[i]] == columns[column, rows[i - 1]]
        above[i] = above[i - 1] if repeats else _highest_above(table, i) + 1
        rank[rows[i]], fronts = above[i] - 1, max(fronts, above[i])
    return fronts


@inner_loop
def _highest_above(table: NDArray[np.int32], own: int) -> int:
    """The table's first row holds the ranks so far, and its last is room to work in."""
    stop, offered, spare = (own + _VECTOR - 1) & -_VECTOR, table[0], table[-1]
    for column in range(3, len(table) - 1):
        places, place = table[column], table[column, own]
        for j in range(stop):
            spare[j] = offered[j] * (places[j] < place)
        offered = spare
    second, third = table[1], table[2]
    highest, y, z = np.int32(0), second[own], third[own]
    for j in range(stop):
        highest = max(highest, np.int32(offered[j] * ((second[j] < y) & (third[j] < z))))
    return highest  # type: ignore[return-value]


@kernel
def beats(own: Floats, own_violation: Floats, other: Floats, other_violation: Floats) -> Flags:
    result = np.empty(len(own), np.bool_)
    for row in range(len(own)):
        if own_violation[row] > 0 or other_violation[row] > 0:
            result[row] = own_violation[row] < other_violation[row]
            continue
        better, worse = False, False
        for column in range(own.shape[1]):
            better |= own[row, column] < other[row, column]
            worse |= own[row, column] > other[row, column]
        result[row] = better and not worse
    return result
