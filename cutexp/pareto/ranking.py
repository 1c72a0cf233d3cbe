"""Constrained non-dominated sorting and crowding distance (Deb et al. 2002), compiled.

Ties go to the earlier row everywhere, so that equal inputs give equal orders.
"""

import math

import numpy as np

from cutexp.support.arrays import Flags, Floats, Ints
from cutexp.support.compiled import inner_kernel, inner_loop, kernel

_RUN = 12  # rows that are sorted by insertion before merging
_VECTOR = 16  # loops over a multiple of this have no slow remainder


@inner_kernel
def _sort(rows: Ints, first: Floats, second: Floats) -> Ints:
    """`rows` by `first[row]`, then `second[row]`, stably.

    Rows are dealt into buckets by value, which leaves few comparisons for the processor to guess.
    """
    count, low, high = len(rows), math.inf, -math.inf
    for row in rows:
        if math.isfinite(first[row]):
            low, high = min(low, first[row]), max(high, first[row])
    buckets = 4 * count
    scale = (buckets - 1) / (high - low)
    if count <= _RUN or not 0 < scale < math.inf:
        return _merge_sort(rows, first, second)
    bucket, ends = np.empty(count, np.int64), np.zeros(buckets + 1, np.int64)
    for i in range(count):
        bucket[i] = int((min(max(first[rows[i]], low), high) - low) * scale)
        ends[bucket[i] + 1] += 1
    for at in range(buckets):
        ends[at + 1] += ends[at]
    dealt, start = np.empty(count, np.int64), 0
    for i in range(count):
        dealt[ends[bucket[i]]] = rows[i]
        ends[bucket[i]] += 1
    for stop in ends[:buckets]:
        if stop - start > 2 * _RUN:
            for i, row in enumerate(_merge_sort(dealt[start:stop], first, second)):
                dealt[start + i] = row
        start = stop
    _insertion_sort(dealt, first, second)
    return dealt


@inner_loop
def _insertion_sort(rows: Ints, first: Floats, second: Floats) -> None:
    for i in range(1, len(rows)):
        row, key, at = rows[i], first[rows[i]], i
        while at and (
            first[rows[at - 1]] > key
            or (first[rows[at - 1]] == key and second[rows[at - 1]] > second[row])
        ):
            rows[at] = rows[at - 1]
            at -= 1
        rows[at] = row


@inner_kernel
def _merge_sort(rows: Ints, first: Floats, second: Floats) -> Ints:
    count = len(rows)
    source, keys = rows.copy(), np.empty(count)
    for start in range(0, count, _RUN):
        _insertion_sort(source[start : start + _RUN], first, second)
    for i in range(count):
        keys[i] = first[source[i]]
    target, target_keys = np.empty(count, np.int64), np.empty(count)
    width = _RUN
    while width < count:
        for start in range(0, count, 2 * width):
            middle, stop = min(start + width, count), min(start + 2 * width, count)
            left, right, at = start, middle, start
            while left < middle and right < stop:
                from_right = keys[right] < keys[left]
                if keys[right] == keys[left]:
                    from_right = second[source[right]] < second[source[left]]
                taken = right if from_right else left
                target[at], target_keys[at] = source[taken], keys[taken]
                left, right, at = left + 1 - from_right, right + from_right, at + 1
            rest = left if left < middle else right
            for offset in range(stop - at):
                target[at + offset] = source[rest + offset]
                target_keys[at + offset] = keys[rest + offset]
        source, target, keys, target_keys = target, source, target_keys, keys
        width *= 2
    return source


@inner_kernel
def _where(flags: Flags) -> Ints:
    rows, found = np.empty(len(flags), np.int64), 0
    for row in range(len(flags)):
        if flags[row]:
            rows[found] = row
            found += 1
    return rows[:found]


@inner_kernel
def _by_column(objectives: Floats) -> Floats:
    columns = np.empty((objectives.shape[1], len(objectives)))
    for row in range(len(objectives)):
        for column in range(objectives.shape[1]):
            columns[column, row] = objectives[row, column]
    return columns


@inner_kernel
def _rank_two(rows: Ints, first: Floats, second: Floats, rank: Ints) -> None:
    """Sort and sweep (Jensen 2003): a front dominates a point exactly if its last member does."""
    last, fronts = np.empty(len(rows), np.int64), 0
    for row in rows:
        low, high = 0, fronts
        while low < high:
            middle = (low + high) // 2
            other = last[middle]
            if second[other] < second[row] or (
                second[other] == second[row] and first[other] < first[row]
            ):
                low = middle + 1
            else:
                high = middle
        rank[row], last[low] = low, row
        fronts = max(fronts, low + 1)


@inner_loop
def _order_ties(rows: Ints, columns: Floats) -> None:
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
def _rank_many(rows: Ints, columns: Floats, rank: Ints) -> None:
    """In lexical order only earlier points dominate; a rank is one past their highest."""
    count, objectives = len(rows), len(columns)
    _order_ties(rows, columns)
    room = count + _VECTOR
    ordered, above = np.empty((objectives, room)), np.zeros(room, np.int32)
    for column in range(objectives):
        for i in range(room):
            ordered[column, i] = columns[column, rows[i]] if i < count else 0.0
    second, third = ordered[1], ordered[2]
    offered = above if objectives == 3 else np.empty(room, np.int32)
    for i in range(count):
        repeats, stop = i > 0, (i + _VECTOR - 1) // _VECTOR * _VECTOR
        for column in range(objectives):
            repeats = repeats and ordered[column, i] == ordered[column, i - 1]
        for column in range(3, objectives):
            values, source = ordered[column], offered if column > 3 else above
            for j in range(stop):
                offered[j] = source[j] * (values[j] <= values[i])
        highest, y, z = np.int32(0), second[i], third[i]
        for j in range(stop):
            highest = max(highest, np.int32(offered[j] * ((second[j] <= y) & (third[j] <= z))))
        above[i] = above[i - 1] if repeats else highest + 1
        rank[rows[i]] = above[i] - 1


@inner_kernel
def _fronts(columns: Floats, violation: Floats) -> tuple[Ints, Ints]:
    """Each row's rank, and the rows by rank and then by their objectives."""
    count, objectives = len(violation), len(columns)
    rank = np.zeros(count, np.int64)
    is_feasible, is_infeasible = np.empty(count, np.bool_), np.empty(count, np.bool_)
    for row in range(count):
        is_feasible[row], is_infeasible[row] = violation[row] <= 0, violation[row] > 0
    feasible = _where(is_feasible)
    second = columns[min(1, objectives - 1)]
    feasible = _sort(feasible, columns[0], second)
    if objectives <= 2:
        _rank_two(feasible, columns[0], second, rank)
    else:
        _rank_many(feasible, columns, rank)
    level = -1
    for row in feasible:
        level = max(level, rank[row])
    infeasible, previous = _sort(_where(is_infeasible), violation, violation), 0.0
    for row in infeasible:
        level += violation[row] > previous
        rank[row], previous = level, violation[row]
    starts, order = np.zeros(level + 2, np.int64), np.empty(count, np.int64)
    for row in range(count):
        starts[rank[row] + 1] += 1
    for front in range(level + 1):
        starts[front + 1] += starts[front]
    for rows in (feasible, infeasible):
        for row in rows:
            order[starts[rank[row]]] = row
            starts[rank[row]] += 1
    return rank, order


@inner_kernel
def _neighbours(front: Ints, columns: Floats) -> tuple[Ints, Ints, Floats]:
    """For each objective: each member's place below and above it (-1 at an end), and 1/range."""
    size, objectives = len(front), len(columns)
    below, above = np.empty((objectives, size), np.int64), np.empty((objectives, size), np.int64)
    weight, values = np.zeros(objectives), np.empty(size)
    places = np.empty(size, np.int64)
    for column in range(objectives):
        for i in range(size):
            # A front comes sorted by its first objective; of two, the second runs backwards.
            places[i] = size - 1 - i if objectives == 2 and column == 1 else i
            values[i] = columns[column, front[i]]
        line = _sort(places, values, values) if objectives > 2 and column > 0 else places
        for i in range(size):
            below[column, line[i]] = line[i - 1] if i > 0 else -1
            above[column, line[i]] = line[i + 1] if i < size - 1 else -1
        extent = values[line[size - 1]] - values[line[0]]
        weight[column] = 1 / extent if 0 < extent < math.inf else 0.0
    return below, above, weight


@inner_loop
def _distance(
    place: int, front: Ints, columns: Floats, below: Ints, above: Ints, weight: Floats
) -> float:
    total = 0.0
    for column in range(len(columns)):
        low, high = below[column, place], above[column, place]
        if weight[column] > 0:
            if low < 0 or high < 0:
                return math.inf
            total += (columns[column, front[high]] - columns[column, front[low]]) * weight[column]
    return total


@inner_kernel
def _crowding(front: Ints, columns: Floats, keep: int) -> Floats:
    """Crowding distances, after removing the most crowded one by one down to `keep`.

    Removed members get -1 (Kukkonen and Deb 2006). A tournament tree finds each minimum.
    """
    size = len(front)
    below, above, weight = _neighbours(front, columns)
    distance = np.empty(size)
    for place in range(size):
        distance[place] = _distance(place, front, columns, below, above, weight)
    if keep >= size:
        return distance
    tree = np.empty(2 * size, np.int64)
    for place in range(size):
        tree[size + place] = place
    for node in range(size - 1, 0, -1):
        tree[node] = _more_crowded(tree[2 * node], tree[2 * node + 1], distance)
    for _ in range(size - keep):
        gone = tree[1]
        distance[gone] = -1.0
        _replay(tree, gone, distance)
        for column in range(len(columns)):
            low, high = below[column, gone], above[column, gone]
            if low >= 0:
                above[column, low] = high
            if high >= 0:
                below[column, high] = low
        for column in range(len(columns)):
            for place in (below[column, gone], above[column, gone]):
                if place >= 0:
                    renewed = _distance(place, front, columns, below, above, weight)
                    if renewed != distance[place]:
                        distance[place] = renewed
                        _replay(tree, place, distance)
    return distance


@inner_loop
def _more_crowded(one: int, other: int, distance: Floats) -> int:
    return other if distance[one] < 0 or 0 <= distance[other] < distance[one] else one


@inner_loop
def _replay(tree: Ints, place: int, distance: Floats) -> None:
    node = (len(distance) + place) // 2
    while node >= 1:
        tree[node] = _more_crowded(tree[2 * node], tree[2 * node + 1], distance)
        node //= 2


@kernel
def _select(objectives: Floats, violation: Floats, count: int, thin: bool, leading: bool) -> Ints:
    columns = _by_column(objectives)
    rank, order = _fronts(columns, violation)
    count = min(count, len(order))
    chosen, closeness = np.empty(count, np.int64), np.zeros(len(order))
    start = 0
    while start < count:
        stop = start + 1
        while stop < len(order) and rank[order[stop]] == rank[order[start]]:
            stop += 1
        front = order[start:stop]
        if len(front) > 2 and violation[front[0]] <= 0:
            distance = _crowding(front, columns, count - start if thin else len(front))
            for place in range(len(front)):
                closeness[front[place]] = -distance[place]
            front = _sort(front, closeness, closeness)
        for at in range(start, min(stop, count)):
            chosen[at] = front[at - start]
        if leading:
            return chosen[:stop]
        start = stop
    return chosen


def best_first(objectives: Floats, violation: Floats, count: int) -> Ints:
    """The best `count` rows: by rank, and within a rank the least crowded first."""
    return _select(objectives, violation, count, False, False)


def survivors(objectives: Floats, violation: Floats, count: int) -> Ints:
    """As `best_first`, with the last front thinned one point at a time."""
    return _select(objectives, violation, count, True, False)


def leaders(objectives: Floats, violation: Floats, count: int) -> Ints:
    """As `survivors`, from the first front alone."""
    return _select(objectives, violation, count, True, True)


@kernel
def ranks(objectives: Floats, violation: Floats) -> Ints:
    """0 for the non-dominated rows, 1 for those that only they dominate, and so on."""
    return _fronts(_by_column(objectives), violation)[0]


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
