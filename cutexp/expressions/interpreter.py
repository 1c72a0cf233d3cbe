"""One compiled interpreter that runs any problem's arithmetic on a whole population.

A problem therefore needs no compilation of its own, and a generation costs one call.
"""

import math
from enum import IntEnum, auto

import numpy as np

from cutexp.support.arrays import Floats, Ints
from cutexp.support.compiled import inner_loop, kernel

BLOCK = 256  # points at a time, so that the registers stay in the processor's cache

# exp and log are plain arithmetic here, which makes vector loops. Both are within 2 last bits.
_LN2_HIGH, _LN2_LOW = 0.6931471803691238, 1.9082149292705877e-10  # the first has few digits
_WHOLE = 1.5 * 2**52  # added to a number, it leaves the nearest whole one in the last bits
_WHOLE_BITS, _ROOT_HALF_BITS = np.array([_WHOLE, math.sqrt(0.5)]).view(np.int64).tolist()
_EXP_SERIES = tuple(1 / math.factorial(power) for power in range(2, 14))
_LOG_SERIES = tuple(2 / power for power in range(3, 27, 2))
_LARGEST_EXPONENT = 700.0  # beyond it exp overflows, or loses digits
_LARGEST_POWER_LOG = 30.0  # a power's error in last bits is about its logarithm


class Op(IntEnum):
    add = auto()
    sub = auto()
    mul = auto()
    div = auto()
    pow = auto()
    min = auto()
    max = auto()
    spread = auto()  # a in 0..1, laid evenly from b to c
    spread_log = auto()  # the graph makes it of `exp` and `capped`
    capped = auto()  # b where a is at least 1, or else the lesser of b and c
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
    call = auto()  # a Python function, which a program computes before the kernel runs
    # Only programs hold these two, for a power that is fixed and not whole.
    base_log = auto()  # NaN for a base that `pow_by_log` must raise the slow way
    pow_by_log = auto()  # a to the power of b, where c is a's `base_log`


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
        given, written = inputs[start:], results[start:]
        for column in range(width):
            for i in range(size):
                registers[column, i] = given[i, column]
        for row in range(len(code)):
            a, b, c = registers[code[row, 1]], registers[code[row, 2]], registers[code[row, 3]]
            _apply(code[row, 0], a, b, c, registers[first_result + row], size)
        for column in range(len(wanted)):
            register = registers[wanted[column]]
            for i in range(size):
                written[i, column] = register[i]
    return results


@inner_loop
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
    elif op == Op.spread:
        for i in range(size):
            out[i] = c[i] if a[i] >= 1 else min(b[i] + a[i] * (c[i] - b[i]), c[i])
    elif op == Op.exp or op == Op.base_log or op == Op.pow_by_log:
        _apply_logarithmic(op, a, b, c, out, size)
    elif op == Op.capped:
        for i in range(size):
            out[i] = b[i] if a[i] >= 1 else min(c[i], b[i])
    elif op == Op.excess:
        for i in range(size):
            out[i] = (a[i] - b[i]) / (abs(c[i]) if c[i] != 0 else 1.0)
    else:
        for i in range(size):
            out[i] = _apply_rare(op, a[i], b[i], c[i])


@inner_loop
def _series(terms: tuple[float, ...], x: float) -> float:
    """A polynomial of 12 terms, in groups that the processor works on side by side (Estrin)."""
    square = x * x
    low = terms[0] + terms[1] * x + (terms[2] + terms[3] * x) * square
    middle = terms[4] + terms[5] * x + (terms[6] + terms[7] * x) * square
    high = terms[8] + terms[9] * x + (terms[10] + terms[11] * x) * square
    return low + (middle + high * (square * square)) * (square * square)


@inner_loop
def _exp(values: Floats, size: int) -> None:
    """In place: 2^k exp(rest). NaN for what is too large."""
    for i in range(size):
        x = values[i]
        shifted = x * (1 / math.log(2)) + _WHOLE
        rest = x - (shifted - _WHOLE) * _LN2_HIGH - (shifted - _WHOLE) * _LN2_LOW
        scale = np.int64((np.float64(shifted).view(np.int64) + 1023) << 52).view(np.float64)
        result = (1 + (rest + rest * rest * _series(_EXP_SERIES, rest))) * scale
        values[i] = result if abs(x) < _LARGEST_EXPONENT else math.nan


@inner_loop
def _log(values: Floats, out: Floats, size: int) -> None:
    """k log 2 + 2 atanh(s). NaN for all but positive numbers of ordinary size."""
    for i in range(size):
        x = values[i]
        bits = np.float64(x).view(np.int64)
        twos = (bits - _ROOT_HALF_BITS) >> 52
        rest = np.int64(bits - (twos << 52)).view(np.float64) - 1
        whole, s = np.int64(twos + _WHOLE_BITS).view(np.float64) - _WHOLE, rest / (2 + rest)
        small = rest - s * (rest - s * s * _series(_LOG_SERIES, s * s))
        result = whole * _LN2_HIGH + (small + whole * _LN2_LOW)
        out[i] = result if (x > 1e-300) & (x < 1e300) else math.nan


@inner_loop
def _doubtful(power: float, logarithm: float) -> bool:
    """Whether a power failed, or may be a round number that must be exact, as 4^1.5 is."""
    nearly_round = (np.float64(power).view(np.int64) + 256) & (2**26 - 1) < 512
    return (logarithm != 0) & (nearly_round | (not abs(logarithm) < _LARGEST_POWER_LOG))  # type: ignore[return-value]


@inner_loop
def _apply_logarithmic(op: int, a: Floats, b: Floats, c: Floats, out: Floats, size: int) -> None:
    """The C library takes over wherever the vector loops give NaN."""
    if op == Op.base_log:
        _log(a, out, size)
        return
    for i in range(size):
        out[i] = a[i] if op == Op.exp else b[i] * c[i]
    _exp(out, size)
    doubts = 0
    for i in range(size):
        doubts += _doubtful(out[i], b[i] * c[i]) if op == Op.pow_by_log else out[i] != out[i]
    for i in range(size if doubts else 0):
        if op == Op.pow_by_log:
            out[i] = a[i] ** b[i] if _doubtful(out[i], b[i] * c[i]) else out[i]
        elif out[i] != out[i]:
            out[i] = np.exp(a[i])


@inner_loop
def _apply_rare(op: int, a: float, b: float, c: float) -> float:
    if op == Op.pow:
        return float(a**b)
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
    values, violation = np.empty((len(table), objectives)), np.empty(len(table))
    for i in range(len(table)):
        finite, total = True, 0.0
        for column in range(table.shape[1]):
            value = table[i, column]
            finite &= abs(value) < math.inf
            total += value if (column >= objectives) & (value > 0) else 0.0
        for column in range(values.shape[1]):
            values[i, column] = table[i, column] if finite else math.inf
        violation[i] = total if finite else math.inf
    return values, violation
