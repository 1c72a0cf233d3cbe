"""Takes what a user's function returns as a simulator's outputs."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from cutexp.simulators.schema import Simulator
from cutexp.support.arrays import Floats


def call_with_arrays(
    function: Callable[..., Any], simulator: Simulator, columns: dict[str, Any]
) -> Floats:
    count = len(next(iter(columns.values())))
    copies = {name: column.copy() for name, column in columns.items()}  # it may change them
    return _table(function(**copies, **simulator.options), simulator, count)


def call_at_point(
    function: Callable[..., Any], simulator: Simulator, point: dict[str, Any]
) -> list[float]:
    if simulator.vectorized:
        columns = {name: np.array([value]) for name, value in point.items()}
        return call_with_arrays(function, simulator, columns)[0].tolist()
    returned = function(**point, **simulator.options)
    if type(returned) is dict:  # the usual case, without NumPy's cost
        values: list[Any] = [returned.get(name) for name in simulator.outputs]
        if all(isinstance(value, float) for value in values):
            return values
    return _table(returned, simulator, 1)[0].tolist()


def _table(returned: Any, simulator: Simulator, count: int) -> Floats:
    table = np.empty((count, len(simulator.outputs)))
    named = _by_name(returned, simulator, count)
    for column, name in enumerate(simulator.outputs):
        if named.get(name) is None:
            raise ValueError(
                f"{simulator.function} must return a dict with {', '.join(simulator.outputs)}, or "
                f"their values in that order; '{name}' is missing from {repr(returned)[:80]}"
            )
        values = np.asarray(named[name], np.float64).reshape(-1)
        if len(values) != count:
            raise ValueError(
                f"{simulator.function} returned {len(values)} value(s) of '{name}' "
                f"for {count} point(s)"
            )
        table[:, column] = values
    return table


def _by_name(returned: Any, simulator: Simulator, count: int) -> Mapping[str, Any]:
    names = simulator.outputs
    if hasattr(returned, "keys"):  # a dict, a Series or a DataFrame
        return dict(returned)
    if set(getattr(returned, "_fields", ())) >= set(names):
        return returned._asdict()
    if isinstance(returned, tuple) and len(returned) == len(names):
        return dict(zip(names, returned, strict=True))
    if len(names) == 1:
        return {names[0]: returned}
    if not isinstance(returned, list | np.ndarray):
        return {}
    table = np.asarray(returned, np.float64)
    if count == 1 and table.size == len(names):
        return dict(zip(names, table.reshape(-1), strict=True))
    if table.shape == (len(names), count) and count == len(names):
        raise ValueError(
            f"{simulator.function} returned a square table, whose rows may be points or outputs"
        )
    if table.shape in ((count, len(names)), (len(names), count)):
        return dict(zip(names, table.T if len(table) == count else table, strict=True))
    return {}
