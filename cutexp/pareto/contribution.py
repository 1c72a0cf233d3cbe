"""Thins a front by an estimate of the hypervolume that each point adds.

Exact contributions cost too much past three objectives. The estimate is a box: each side reaches
from the point to the nearest one that is no worse in the other objectives, give or take a slack
that follows the local spacing. Coordinates are whole numbers, which make vector loops.
"""

import math

import numpy as np

from cutexp.support.arrays import Floats, Ints, Rows
from cutexp.support.compiled import inner_loop, kernel

_UNIT = 2.0**22  # steps in an objective's usual range
_FARTHEST = 2.0**29  # so that no difference overflows 32 bits
_GONE = 2**30 + 2**29
_FAR = 5.0  # times the range of the best three quarters
_FEW = 0.05  # the largest share of points that can count as far
REACH = 4  # times the front's spacing along the first objective, within which points are compared
SLACK = 0.7  # of the distance by which the nearest point fails to dominate


def usual_ranges(objectives: Floats) -> tuple[Floats, Floats]:
    """Each objective's least value, and a range that a few far points cannot stretch."""
    return _ranges(np.sort(np.ascontiguousarray(objectives.T)))


def largest_contributors(objectives: Floats, size: int) -> Ints:
    """The `size` rows of a front that are left after dropping the least, one at a time.

    The best point of each objective goes last.
    """
    order = np.argsort(objectives[:, 0], kind="stable")
    reach = 32 * math.ceil(REACH * len(order) ** (1 - 1 / max(2, objectives.shape[1] - 1)) / 32)
    return order[_thin(objectives.take(order, 0), *usual_ranges(objectives), size, reach)]


@kernel
def _ranges(ordered: Floats) -> tuple[Floats, Floats]:
    low, span = np.empty(len(ordered)), np.empty(len(ordered))
    for column, values in enumerate(ordered):
        low[column], last = values[0], len(values) - 1
        far = _FAR * (values[3 * len(values) // 4] - values[0])
        while last > (1 - _FEW) * len(values) and values[last] - values[0] > far > 0:
            last -= 1
        extent = values[last] - values[0]
        span[column] = extent if 0 < extent < math.inf else 1.0
    return low, span


@kernel
def _thin(objectives: Floats, low: Floats, span: Floats, size: int, reach: int) -> Ints:
    """The rows stand by their first objective, and each is compared with `reach` on each side."""
    count, width = objectives.shape
    room = -(-count // 32) * 32  # whole vectors
    columns, ends = np.empty((max(3, width), room), np.int32), np.empty(width)
    volume, heap, measured = np.zeros(count), np.empty(count, np.uint32), np.empty(count, np.int64)
    for column in range(len(columns)):
        for i in range(room):
            columns[column, i] = 0 if i < count else _GONE
    for column in range(width):
        best, worst = 0, 0.0
        for i in range(count):
            steps = (objectives[i, column] - low[column]) / span[column] * _UNIT
            steps = steps if steps < _FARTHEST else _FARTHEST
            columns[column, i], worst = steps, max(worst, steps)
            best = i if objectives[i, column] < objectives[best, column] else best
        ends[column], volume[best] = worst + 0.1 * _UNIT, math.inf
    second = np.empty((2, min(room, 2 * reach)), np.int32)
    for i in range(count - 1, -1, -1):
        volume[i], heap[i], measured[i] = volume[i] + _box(columns, ends, i, second), i, count
        _sink(heap, volume, i, count)
    left = count
    while left > size:
        least = heap[0]
        # Removals raise the others' volumes, so only the least one need be up to date.
        if measured[least] != left and volume[least] < math.inf:
            volume[least], measured[least] = _box(columns, ends, least, second), left
        else:
            left, measured[least] = left - 1, 0
            heap[0] = heap[left]
            for column in range(len(columns)):
                columns[column, least] = _GONE
        _sink(heap, volume, np.int64(0), left)  # type: ignore[arg-type]
    left = 0
    for i in range(count):
        stays = measured[i] > 0
        measured[left] = i
        left += stays
    return measured[:left]


@inner_loop
def _sink(heap: Rows, keys: Floats, at: int, size: int) -> None:
    place, last, row = np.uint32(at), np.uint32(max(0, size - 1)), heap[at]
    while 2 * place + 1 < size:
        left = np.uint32(2 * place + 1)
        right = min(np.uint32(left + 1), last)
        child = right if keys[heap[right]] < keys[heap[left]] else left
        if keys[row] <= keys[heap[child]]:
            break
        heap[place], place = heap[child], child
    heap[place] = row


@inner_loop
def _box(columns: Ints, ends: Floats, own: int, scratch: Ints) -> float:
    """`scratch` has two rows, as long as the run of points that is compared."""
    start = max(0, min(own - scratch.shape[1] // 2, columns.shape[1] - scratch.shape[1]))
    if len(ends) > 3:
        return _box_of_many(columns, ends, own, start, scratch)
    xs, ys, zs = columns[0, start:], columns[1, start:], columns[2, start:]
    x, y, z, gone = columns[0, own], columns[1, own], columns[2, own], np.int32(_GONE)
    columns[0, own] = nearest = gone
    for i in range(scratch.shape[1]):
        nearest = min(nearest, max(np.int32(xs[i] - x), np.int32(ys[i] - y), np.int32(zs[i] - z)))
    columns[0, own] = x
    if nearest <= 0:
        return 0.0
    slack = np.int32(SLACK * nearest)
    x_far, y_far, z_far = np.int32(x + slack), np.int32(y + slack), np.int32(z + slack)
    x_next = y_next = z_next = gone
    for i in range(scratch.shape[1]):
        past_x, past_y, past_z = xs[i] > x_far, ys[i] > y_far, zs[i] > z_far
        x_next = min(x_next, xs[i] if past_x > (past_y | past_z) else gone)
        y_next = min(y_next, ys[i] if past_y > (past_x | past_z) else gone)
        z_next = min(z_next, zs[i] if past_z > (past_x | past_y) else gone)
    area = _side(x, x_next - x, ends[0]) * _side(y, y_next - y, ends[1])
    return area * _side(z, z_next - z, ends[2]) if len(ends) == 3 else area


@inner_loop
def _box_of_many(columns: Ints, ends: Floats, own: int, start: int, scratch: Ints) -> float:
    """`scratch` takes the two largest amounts by which each compared point is worse."""
    first, second, count, gone = scratch[0], scratch[1], scratch.shape[1], np.int32(_GONE)
    for i in range(count):
        first[i] = second[i] = -gone
    for column in range(len(ends)):
        values, value = columns[column, start:], columns[column, own]
        for i in range(count):
            worse = np.int32(values[i] - value)
            first[i], second[i] = max(first[i], worse), max(second[i], min(first[i], worse))
    first[own - start] = second[own - start] = nearest = gone
    for i in range(count):
        nearest = min(nearest, first[i])
    if nearest <= 0:
        return 0.0
    slack, volume = np.int32(SLACK * nearest), 1.0
    for column in range(len(ends)):
        values, value, side = columns[column, start:], columns[column, own], gone
        for i in range(count):
            worse = np.int32(values[i] - value)
            side = min(side, worse if (second[i] <= slack) & (worse > slack) else gone)
        volume *= _side(value, side, ends[column])
    return volume


@inner_loop
def _side(value: np.int32, gap: np.int32, end: float) -> float:
    return min(float(gap), min(end, max(1.1 * _UNIT, 1.3 * float(value))) - float(value)) / _UNIT
