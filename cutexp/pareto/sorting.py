"""A stable sort of row numbers by two keys, for kernels."""

import math

import numpy as np

from cutexp.support.arrays import Floats, Rows
from cutexp.support.compiled import inner_kernel, inner_loop

_RUN = 16  # rows that are sorted by insertion before merging


@inner_kernel
def sort_rows(rows: Rows, first: Floats, second: Floats) -> None:
    """In place: by `first[row]`, then `second[row]`.

    Rows are dealt into buckets by value, which leaves few comparisons for the processor to guess.
    """
    count = len(rows)
    if count <= _RUN:
        _insertion_sort(rows, first, second)
        return
    room = np.empty(4 * count + 1, np.uint32)
    spare, buckets, ends = room[:count], room[count : 2 * count], room[2 * count :]
    if _deal(rows, first, spare, buckets, ends) > 2 * _RUN:
        start = 0
        for stop in ends[:-1]:
            if stop - start > 2 * _RUN:
                _merge_sort(rows[start:stop], first, second, spare)
            start = stop
    _insertion_sort(rows, first, second)


@inner_loop
def _deal(rows: Rows, keys: Floats, spare: Rows, buckets: Rows, ends: Rows) -> int:
    """Order the rows by bucket, and note where each bucket ends. Returns the fullest one's size."""
    low, high = math.inf, -math.inf
    for row in rows:
        if abs(keys[row]) < math.inf:
            low, high = min(low, keys[row]), max(high, keys[row])
    scale = (len(ends) - 2) / (high - low)
    if not 0 < scale < math.inf:
        low = high = scale = 0.0
    for at in range(len(ends)):
        ends[at] = 0
    for i in range(len(rows)):
        spare[i], key = rows[i], keys[rows[i]]
        key = key if key > low else low
        buckets[i] = np.int32(((key if key < high else high) - low) * scale)
        ends[buckets[i]] += 1
    total, fullest = 0, 0
    for at in range(len(ends)):
        size = ends[at]
        ends[at], total, fullest = total, total + size, max(fullest, size)
    for i in range(len(rows)):
        place = ends[buckets[i]]
        rows[place], ends[buckets[i]] = spare[i], place + 1
    return fullest


@inner_loop
def _precedes(one: int, other: int, first: Floats, second: Floats) -> bool:
    tied = first[one] == first[other]
    return (first[one] < first[other]) | (tied & (second[one] < second[other]))


@inner_loop
def _insertion_sort(rows: Rows, first: Floats, second: Floats) -> None:
    for i in range(1, len(rows)):
        row, at = rows[i], i
        while at > 0 and _precedes(row, rows[at - 1], first, second):
            rows[at] = rows[at - 1]
            at -= 1
        rows[at] = row


@inner_loop
def _merge_sort(rows: Rows, first: Floats, second: Floats, spare: Rows) -> None:
    count, width = len(rows), _RUN
    for start in range(0, count, _RUN):
        _insertion_sort(rows[start : start + _RUN], first, second)
    while width < count:
        for i in range(count):
            spare[i] = rows[i]
        for start in range(0, count - width, 2 * width):
            middle, stop = start + width, min(start + 2 * width, count)
            left, right, at = start, middle, start
            while left < middle and right < stop:
                from_right = _precedes(spare[right], spare[left], first, second)
                rows[at] = spare[right if from_right else left]
                left, right, at = left + 1 - from_right, right + from_right, at + 1
            for offset in range(middle - left):  # what is left of the right half is in place
                rows[at + offset] = spare[left + offset]
        width *= 2
