"""Calls a user's Python function for the quantities that no formula gives."""

import inspect
import time
from collections.abc import Mapping
from typing import Any

import numpy as np

from cutexp.errors import InputError
from cutexp.files.code import Code
from cutexp.problems.simulator_schema import Simulator
from cutexp.support.arrays import Floats


def check_signature(code: Code, simulator: Simulator, inputs: list[str], place: str) -> None:
    function = code.check(place)
    try:
        inspect.signature(function).bind(**dict.fromkeys([*inputs, *simulator.options]))
    except TypeError as error:
        raise InputError(
            f"{place}: {code.attribute} is called with {', '.join(inputs)}: {error}. "
            "List its arguments under 'inputs'."
        ) from None
    except ValueError:
        return  # compiled functions have no signature to check


def simulate(code: Code, simulator: Simulator, inputs: dict[str, Any], deadline: float) -> Floats:
    """A row of outputs a point. Past `deadline`, a point-at-a-time function leaves the rest."""
    function = code.load()
    count = len(next(iter(inputs.values())))
    table = np.empty((count, len(simulator.outputs)))
    if simulator.vectorized:
        _store(function(**inputs, **simulator.options), simulator, table)
        return table
    for row, values in enumerate(
        zip(*(column.tolist() for column in inputs.values()), strict=True)
    ):
        arguments = dict(zip(inputs, values, strict=True))
        _store(function(**arguments, **simulator.options), simulator, table[row : row + 1])
        if time.monotonic() > deadline:
            return table[: row + 1]
    return table


def _store(returned: Any, simulator: Simulator, rows: Floats) -> None:
    names = simulator.outputs
    if isinstance(returned, tuple) and len(returned) == len(names):
        returned = dict(zip(names, returned, strict=True))
    elif len(names) == 1 and not isinstance(returned, Mapping):
        returned = {names[0]: returned}
    for column, name in enumerate(names):
        if not isinstance(returned, Mapping) or returned.get(name) is None:
            raise ValueError(
                f"{simulator.function} must return a dict with {', '.join(names)}; "
                f"'{name}' is missing from {repr(returned)[:80]}"
            )
        values = np.asarray(returned[name], np.float64).reshape(-1)
        if len(values) != len(rows):
            raise ValueError(
                f"{simulator.function} returned {len(values)} value(s) of '{name}' "
                f"for {len(rows)} point(s)"
            )
        rows[:, column] = values
