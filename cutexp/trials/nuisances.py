"""Finds a table's columns for the block, the run order and the age of the tool's edge."""

from collections.abc import Collection, Sequence
from contextlib import suppress

import numpy as np

from cutexp.errors import InputError
from cutexp.support.arrays import Floats
from cutexp.tables.numbers import is_missing
from cutexp.tables.table import Table
from cutexp.trials.trials import BLOCK, CLOCKS

BLOCKS = ("block", "blocks")
ORDERS = ("run order", "run", "order")
NEW_EDGES = ("new edge", "new insert", "new tool")
EDGE_MINUTES = ("edge minutes", "minutes on edge", "edge time")
NO = {"0", "no", "n", "false"}


def read_nuisances(table: Table, taken: Collection[int], block: str | None) -> dict[str, Floats]:
    """A value for each row. The columns `taken` are inputs or responses, whatever their names."""

    def column(names: Sequence[str]) -> int | None:
        found = (at for name in names for at in table.matches(name) if at not in taken)
        return next(found, None)

    order = np.arange(1.0, len(table.rows) + 1)
    with suppress(InputError):  # a run may also be named, as in 3a
        numbers = order if (at := column(ORDERS)) is None else table.numbers(at)
        if np.isfinite(numbers).all() and len(np.unique(numbers)) == len(numbers):
            order = 1.0 + numbers.argsort().argsort()
    minutes, on_the_edge, cuts = CLOCKS
    found = {cuts: order}
    if (at := column(EDGE_MINUTES)) is not None:
        found[minutes] = table.numbers(at)
    elif (at := column(NEW_EDGES)) is not None:
        new = np.array([not (is_missing(t) or t.lower() in NO) for t in table.texts(at)], bool)
        changes = np.sort(np.append(order[new], 1))
        found[on_the_edge] = order - changes[np.searchsorted(changes, order, "right") - 1]
    if (at := table.find_all([block])[0] if block else column(BLOCKS)) is not None:
        found[BLOCK] = np.unique(table.texts(at), return_inverse=True)[1].astype(np.float64)
    return found
