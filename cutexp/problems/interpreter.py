"""One compiled interpreter that runs any problem's arithmetic on a whole population.

A problem therefore needs no compilation of its own, and a generation costs one call.
"""

import math
from enum import IntEnum, auto

import numpy as np

from cutexp.support.arrays import Floats, Ints
from cutexp.support.compiled import kernel

BLOCK = 128  # points at a time, so that the registers stay in the processor's cache


class Op(IntEnum):
    add = auto()
    sub = auto()
    mul = auto()
    div = auto()
    pow = auto()
    min = auto()
    max = auto()
    spread = auto()  # a in 0..1, laid evenly from b to c
    spread_log = auto()
    spread_whole = auto()
    select = auto()  # b where a <= 0, else c
    excess = auto()  # how far a is above b, relative to c
    neg = auto()
    abs = auto()
    sqrt = auto()
    exp = auto()
    log = auto()
    log10 = auto()
    sin = auto()
    cos = auto()
    tan = auto()
    asin = auto()
    acos = auto()
    atan = auto()
    tanh = auto()
    floor = auto()
    ceil = auto()


@kernel
def execute(code: Ints, numbers: Floats, inputs: Floats, wanted: Ints) -> Floats:
    """Registers hold the inputs, the numbers, then the result of each row `op, a, b, c`."""
    count, width = inputs.shape
    first_result = width + len(numbers)
    block = max(1, min(BLOCK, count))
    registers = np.empty((first_result + len(code), block))
    for number in range(len(numbers)):
        for i in range(block):
            registers[width + number, i] = numbers[number]
    results = np.empty((count, len(wanted)))
    for start in range(0, count, block):
        size = min(block, count - start)
        for i in range(size):
            for column in range(width):
                registers[column, i] = inputs[start + i, column]
        for row in range(len(code)):
            a, b, c = registers[code[row, 1]], registers[code[row, 2]], registers[code[row, 3]]
            _apply(code[row, 0], a, b, c, registers[first_result + row], size)
        for i in range(size):
            for column in range(len(wanted)):
                results[start + i, column] = registers[wanted[column], i]
    return results


@kernel
def _apply(op: int, a: Floats, b: Floats, c: Floats, out: Floats, size: int) -> None:
    # The common operations have a loop each, which the compiler turns into vector instructions.
    if op == Op.add:
        for i in range(size):
            out[i] = a[i] + b[i]
    elif op == Op.sub:
        for i in range(size):
            out[i] = a[i] - b[i]
    elif op == Op.mul:
        for i in range(size):
            out[i] = a[i] * b[i]
    elif op == Op.div:
        for i in range(size):
            out[i] = a[i] / b[i]
    elif op == Op.pow:
        for i in range(size):  # many points share a bound, and a power is slow
            repeats = i > 0 and a[i] == a[i - 1] != 0 and b[i] == b[i - 1]
            out[i] = out[i - 1] if repeats else a[i] ** b[i]
    elif op == Op.spread:
        for i in range(size):
            out[i] = c[i] if a[i] >= 1 else min(b[i] + a[i] * (c[i] - b[i]), c[i])
    elif op == Op.spread_log:
        ratio = extent = 0.0
        for i in range(size):
            if i == 0 or c[i] / b[i] != ratio:  # bounds seldom differ between points
                ratio = c[i] / b[i]
                extent = np.log(ratio)
            out[i] = c[i] if a[i] >= 1 else min(b[i] * np.exp(a[i] * extent), c[i])
    elif op == Op.excess:
        for i in range(size):
            out[i] = (a[i] - b[i]) / (abs(c[i]) if c[i] != 0 else 1.0)
    else:
        for i in range(size):
            out[i] = _apply_rare(op, a[i], b[i], c[i])


@kernel
def _apply_rare(op: int, a: float, b: float, c: float) -> float:
    if op == Op.min:
        return np.minimum(a, b)
    if op == Op.max:
        return np.maximum(a, b)
    if op == Op.spread_whole:
        return min(b + np.floor(a * (c - b + 1)), c)
    if op == Op.select:
        return b if a <= 0 else c if a > 0 else math.nan
    if op == Op.neg:
        return -a
    if op == Op.abs:
        return abs(a)
    if op == Op.sqrt:
        return np.sqrt(a)
    if op == Op.exp:
        return np.exp(a)
    if op == Op.log:
        return np.log(a)
    if op == Op.log10:
        return np.log10(a)
    if op == Op.sin:
        return np.sin(a)
    if op == Op.cos:
        return np.cos(a)
    if op == Op.tan:
        return np.tan(a)
    if op == Op.asin:
        return np.arcsin(a)
    if op == Op.acos:
        return np.arccos(a)
    if op == Op.atan:
        return np.arctan(a)
    if op == Op.tanh:
        return np.tanh(a)
    return np.floor(a) if op == Op.floor else np.ceil(a)


@kernel
def split_scores(table: Floats, objectives: int) -> tuple[Floats, Floats]:
    """Objectives and total violation, from columns of objectives and then of limits' excesses.

    A point with a value that is not finite gets an infinite violation, so it loses to any other.
    """
    values = np.empty((len(table), objectives))
    violation = np.zeros(len(table))
    for i in range(len(table)):
        finite = True
        for column in range(table.shape[1]):
            finite &= math.isfinite(table[i, column])
        for column in range(objectives):
            values[i, column] = table[i, column] if finite else math.inf
        for column in range(objectives, table.shape[1]):
            violation[i] += max(table[i, column], 0.0)
        if not finite:
            violation[i] = math.inf
    return values, violation
