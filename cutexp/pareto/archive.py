"""The bounded archive of feasible non-dominated points, the same for every algorithm.

When it is full, two objectives give up the point that adds the least hypervolume, and more
objectives one of the two closest points. The best point of each objective always stays.
"""

import math

import numpy as np

from cutexp.arrays import Flags, Floats, Ints
from cutexp.compiled import kernel
from cutexp.pareto.population import Population

DEFAULT_SIZE = 500  # n points miss about 1/2n of a straight front's box
_LARGEST = 1e308  # an area that overflows must still go before the front's ends


def updated(archive: Population, new: Population, size: int) -> Population:
    rows = admit(archive.objectives, new.objectives, new.violation, size)
    if len(rows) == len(archive) and (not len(rows) or rows.max() < len(archive)):
        return archive
    return archive.join(new).take(rows)


def admit(held: Floats, new: Floats, violation: Floats, size: int) -> Ints:
    """The rows to keep, of `held` followed by `new`. `held` is an earlier result, in its order."""
    if held.shape[1] == 2:
        return _admit_two(held, new, violation, size)
    return _admit_many(held, new, violation, size)


def front_of(objectives: Floats, size: int) -> Ints:
    """The rows of an archive that is fed these feasible points."""
    objectives = np.array(objectives, np.float64, order="C")
    order = np.argsort(objectives[:, 0], kind="stable")  # sorted points are appended, not inserted
    return order[admit(objectives[:0], objectives[order], np.zeros(len(order)), size)]


@kernel
def _admit_two(held: Floats, new: Floats, violation: Floats, size: int) -> Ints:
    """Keeps the front sorted by its first objective, so each point is placed by bisection."""
    count, room = len(held), len(held) + len(new)
    rows, xs, ys = np.empty(room, np.int64), np.empty(room), np.empty(room)
    for i in range(count):
        rows[i], xs[i], ys[i] = i, held[i, 0], held[i, 1]
    for i in range(len(new)):
        if violation[i] > 0:
            continue
        x, y = new[i, 0], new[i, 1]
        at, high = 0, count
        while at < high:
            middle = (at + high) // 2
            at, high = (middle + 1, high) if xs[middle] < x else (at, middle)
        if (at > 0 and ys[at - 1] <= y) or (at < count and xs[at] == x and ys[at] <= y):
            continue
        stop = at
        while stop < count and ys[stop] >= y:
            stop += 1
        if stop == at:
            for j in range(count, at, -1):
                rows[j], xs[j], ys[j] = rows[j - 1], xs[j - 1], ys[j - 1]
        elif stop > at + 1:
            for j in range(count - stop):
                rows[at + 1 + j], xs[at + 1 + j] = rows[stop + j], xs[stop + j]
                ys[at + 1 + j] = ys[stop + j]
        count += 1 - (stop - at)
        rows[at], xs[at], ys[at] = len(held) + i, x, y
    if count <= size:
        return rows[:count]
    return _compress(rows, _largest_contributors(xs[:count], ys[:count], size))


@kernel
def _largest_contributors(xs: Floats, ys: Floats, size: int) -> Flags:
    count = len(xs)
    left, right = np.empty(count, np.int64), np.empty(count, np.int64)
    area, tree = np.empty(count), np.empty(2 * count, np.int64)
    kept = np.empty(count, np.bool_)
    for i in range(count):
        left[i], right[i], tree[count + i], kept[i] = i - 1, i + 1, i, True
        area[i] = math.inf
        if 0 < i < count - 1:
            area[i] = min((xs[i + 1] - xs[i]) * (ys[i - 1] - ys[i]), _LARGEST)
    for node in range(count - 1, 0, -1):
        one, other = tree[2 * node], tree[2 * node + 1]
        tree[node] = other if area[other] < area[one] else one
    for _ in range(count - size):
        gone = tree[1]
        kept[gone], area[gone] = False, math.inf
        right[left[gone]], left[right[gone]] = right[gone], left[gone]
        for i in (gone, left[gone], right[gone]):
            if i != gone and 0 < i < count - 1:
                area[i] = min((xs[right[i]] - xs[i]) * (ys[left[i]] - ys[i]), _LARGEST)
            node = (count + i) // 2
            while node >= 1:
                one, other = tree[2 * node], tree[2 * node + 1]
                tree[node] = other if area[other] < area[one] else one
                node //= 2
    return kept


@kernel
def _admit_many(held: Floats, new: Floats, violation: Floats, size: int) -> Ints:
    """Objectives are held by column, so that each comparison is a vector loop."""
    count, room, objectives = len(held), len(held) + len(new), held.shape[1]
    rows, columns = np.empty(room, np.int64), np.empty((objectives, room))
    for i in range(count):
        rows[i] = i
        for column in range(objectives):
            columns[column, i] = held[i, column]
    least, most = np.empty(room), np.empty(room)
    for i in range(len(new)):
        if violation[i] > 0:
            continue
        for j in range(count):
            least[j], most[j] = math.inf, -math.inf
        for column in range(objectives):
            values, own = columns[column], new[i, column]
            for j in range(count):
                lead = values[j] - own
                least[j] = lead if lead < least[j] else least[j]
                most[j] = lead if lead > most[j] else most[j]
        dominating, dominated = 0, 0
        for j in range(count):
            dominating += most[j] <= 0
            dominated += least[j] >= 0
        if dominating:
            continue
        if dominated:
            for j in range(count - 1, -1, -1):
                if least[j] >= 0:
                    count -= 1
                    rows[j] = rows[count]
                    for column in range(objectives):
                        columns[column, j] = columns[column, count]
        rows[count] = len(held) + i
        for column in range(objectives):
            columns[column, count] = new[i, column]
        count += 1
    if count <= size:
        return rows[:count]
    return _compress(rows, _most_apart(columns, count, size))


@kernel
def _most_apart(columns: Floats, count: int, size: int) -> Flags:
    objectives = len(columns)
    scaled, kept = np.empty((objectives, count), np.float32), np.empty(count, np.bool_)
    extreme = np.zeros(count, np.bool_)
    for column in range(objectives):
        best, high = 0, -math.inf
        for i in range(count):
            best = i if columns[column, i] < columns[column, best] else best
            high = max(high, columns[column, i])
        extreme[best], low = True, columns[column, best]
        for i in range(count):
            scaled[column, i] = (columns[column, i] - low) / (high - low) if high > low else 0.0
    nearest, gap, work = np.empty(count, np.int64), np.empty(count), np.empty(count, np.float32)
    for i in range(count):
        kept[i] = True
        nearest[i], gap[i] = _nearest(scaled, i, work)
    for _ in range(count - size):
        while True:
            gone = -1
            for i in range(count):
                if kept[i] and not extreme[i] and (gone < 0 or gap[i] < gap[gone]):
                    gone = i
            if kept[nearest[gone]]:
                break
            nearest[gone], gap[gone] = _nearest(scaled, gone, work)
        # Of the pair, the one that lies farther from the ideal point goes.
        other, lead = nearest[gone], 0.0
        for column in range(objectives):
            lead += scaled[column, other] ** 2 - scaled[column, gone] ** 2
        gone = other if lead > 0 and not extreme[other] else gone
        kept[gone], scaled[0, gone] = False, 1e9
    return kept


@kernel
def _nearest(scaled: np.ndarray, own: int, work: np.ndarray) -> tuple[int, float]:
    count = len(work)
    for j in range(count):
        work[j] = 0
    for column in range(len(scaled)):
        values, value = scaled[column], scaled[column, own]
        for j in range(count):
            work[j] += (values[j] - value) * (values[j] - value)
    work[own] = math.inf
    # Positive floats order as their bits do, and only an integer minimum is vectorised.
    bits, smallest = work.view(np.int32), np.int32(0x7FFFFFFF)
    for j in range(count):
        smallest = min(smallest, bits[j])
    found = 0
    while bits[found] != smallest:
        found += 1
    return found, float(work[found])


@kernel
def _compress(rows: Ints, kept: Flags) -> Ints:
    count = 0
    for i in range(len(kept)):
        if kept[i]:
            rows[count] = rows[i]
            count += 1
    return rows[:count]
