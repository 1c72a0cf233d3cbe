"""Thins a front by an estimate of the hypervolume that each point adds.

Exact contributions cost too much past three objectives. The estimate is a box: each side reaches
from the point to the nearest one that is no worse in the other objectives, give or take a slack
that follows the local spacing. Coordinates are whole numbers, which make vector loops.
"""

import math

import numpy as np

from cutexp.support.arrays import Floats, Ints
from cutexp.support.compiled import kernel

_UNIT = 2.0**22  # steps in an objective's usual range
_FARTHEST = 2.0**29  # so that no difference overflows 32 bits
_GONE = 2**30 + 2**29
_FAR = 5.0  # times the range of the best three quarters
_FEW = 0.05  # the largest share of points that can count as far
SLACK = 0.7  # of the distance by which the nearest point fails to dominate


def usual_ranges(objectives: Floats) -> tuple[Floats, Floats]:
    """Each objective's least value, and a range that a few far points cannot stretch."""
    return _ranges(np.sort(np.ascontiguousarray(objectives.T)))


def largest_contributors(objectives: Floats, size: int) -> Ints:
    """The `size` rows of a front that are left after dropping the least, one at a time.

    The best point of each objective goes last.
    """
    return _thin(objectives, *usual_ranges(objectives), size)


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
def _thin(objectives: Floats, low: Floats, span: Floats, size: int) -> Ints:
    count, width = objectives.shape
    columns, ends = np.zeros((max(3, width), count), np.int32), np.empty(max(3, width))
    volume, measured = np.zeros(count), np.empty(count, np.int64)
    for column in range(width):
        best, worst = 0, 0.0
        for i in range(count):
            steps = min((objectives[i, column] - low[column]) / span[column] * _UNIT, _FARTHEST)
            columns[column, i], worst = steps, max(worst, steps)
            best = i if objectives[i, column] < objectives[best, column] else best
        ends[column], volume[best] = worst + 0.1 * _UNIT, 1e300
    first, second = np.empty(count, np.int32), np.empty(count, np.int32)
    for i in range(count):
        volume[i], measured[i] = volume[i] + _box(columns, ends, width, i, first, second), count
    order, left = volume.view(np.int64), count  # positive numbers sort as their bits do
    while left > size:
        least, at = order[0], 0
        for i in range(count):
            least = min(least, order[i])
        while order[at] != least:
            at += 1
        # Removals raise the others' volumes, so only the least one need be up to date.
        if measured[at] != left and volume[at] < 1e300:
            volume[at], measured[at] = _box(columns, ends, width, at, first, second), left
            if order[at] > least:
                continue
        volume[at], left = math.inf, left - 1
        for column in range(len(columns)):
            columns[column, at] = _GONE
    rows, left = np.empty(left, np.int64), 0
    for i in range(count):
        if volume[i] < math.inf:
            rows[left] = i
            left += 1
    return rows


@kernel
def _box(columns: Ints, ends: Floats, width: int, own: int, first: Ints, second: Ints) -> float:
    """`first` and `second` are room for the two largest amounts by which each point is worse."""
    count, xs, ys, zs = columns.shape[1], columns[0], columns[1], columns[2]
    x, y, z = xs[own], ys[own], zs[own]
    for i in range(count):
        dx, dy, dz = np.int32(xs[i] - x), np.int32(ys[i] - y), np.int32(zs[i] - z)
        first[i], second[i] = max(dx, dy, dz), max(min(dx, dy), min(max(dx, dy), dz))
    for column in range(3, width):
        values, value = columns[column], columns[column, own]
        for i in range(count):
            worse = np.int32(values[i] - value)
            first[i], second[i] = max(first[i], worse), max(second[i], min(first[i], worse))
    first[own] = second[own] = nearest = np.int32(_GONE)
    for i in range(count):
        nearest = min(nearest, first[i])
    if nearest <= 0:
        return 0.0
    slack, volume = np.int32(SLACK * nearest), 1.0
    for column in range(width):
        values, value, side = columns[column], columns[column, own], np.int32(_GONE)
        for i in range(count):
            worse = np.int32(values[i] - value)
            side = min(side, worse if (second[i] <= slack) & (worse > slack) else np.int32(_GONE))
        end = min(ends[column], max(1.1 * _UNIT, 1.3 * value))
        volume *= min(side, end - value) / _UNIT
    return volume
