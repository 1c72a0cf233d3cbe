"""A table from a pandas DataFrame, or from whatever else a Python caller gives."""

import math
import numbers
import os
import re
from collections.abc import Sequence
from itertools import pairwise, zip_longest
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from cutexp.errors import InputError
from cutexp.tables.headings import headings_of, take_units
from cutexp.tables.numbers import Mark
from cutexp.tables.reader import MAX_COLUMNS, MAX_ROWS, columns_for, read_table
from cutexp.tables.summaries import without_summaries
from cutexp.tables.table import Cautions, Cell, Table

if TYPE_CHECKING:
    import pandas as pd

TableSource: TypeAlias = "str | os.PathLike[str] | pd.DataFrame | Table"


def as_table(
    given: TableSource,
    wanted: Sequence[str],
    sheet: str | None = None,
    decimal: Mark | None = None,
    may_be_empty: bool = False,
) -> Table:
    """As `read_table`, for a path, a DataFrame or a table that is already read."""
    if isinstance(given, Table):
        return given
    if isinstance(given, str | os.PathLike):
        return read_table(Path(given), wanted, sheet, decimal, may_be_empty)
    import pandas as pd

    if not isinstance(given, pd.DataFrame):
        raise InputError(f"A table is a path or a pandas DataFrame, not a {type(given).__name__}.")
    if sheet is not None:
        raise InputError("A DataFrame has no sheets. Leave out `sheet`.")
    if given.empty and not may_be_empty:
        raise InputError("The DataFrame has no rows.")
    return table_from_frame(given, decimal=decimal, wanted=wanted)


def table_from_frame(
    frame: "pd.DataFrame",
    source: str = "the DataFrame",
    decimal: Mark | None = None,
    wanted: Sequence[str] = (),
) -> Table:
    """Rows are numbered from 0, as `iloc` counts them. A named index gives the last columns."""
    if len(frame) > MAX_ROWS or frame.shape[1] > MAX_COLUMNS:
        raise InputError(
            f"{source} passes the limit of {MAX_ROWS:,} rows or {MAX_COLUMNS:,} columns."
        )
    if not frame.shape[1]:
        raise InputError(f"{source} is empty.")
    labels: list[Any] = [label if isinstance(label, tuple) else (label,) for label in frame.columns]
    columns: list[Any] = [frame.iloc[:, at] for at in range(len(labels))]
    for depth, label in enumerate(frame.index.names):
        if label is not None and (label,) not in labels:
            labels.append((label,))
            columns.append(frame.index.get_level_values(depth))
    levels = [list(map(_name, level)) for level in zip_longest(*labels, fillvalue="")]
    units = [""] * len(labels)
    for above, level in pairwise(levels):
        take_units(level, above, units, wanted)
    headings, cautions = headings_of(levels, 0, units), Cautions()
    rows = list(enumerate(map(list, zip(*map(_cells, columns), strict=True))))
    rows = [(at, cells) for at, cells in rows if cells.count("") < len(cells)]
    needed = columns_for(wanted, headings)
    rows = without_summaries(rows, range(len(labels)), needed, source, cautions.add)
    return Table.of(source, headings, rows, decimal, ".", cautions)


def _name(label: Any) -> str:
    text = " ".join(str(label).split())
    return "" if re.fullmatch(r"Unnamed: \d+_level_\d+", text) else text  # pandas' empty cell


def _cells(column: Any) -> list[Cell]:
    pairs = zip(column.tolist(), column.isna().tolist(), strict=True)
    return ["" if absent else _cell(value) for value, absent in pairs]


def _cell(value: Any) -> Cell:
    if isinstance(value, numbers.Real) and not isinstance(value, bool) and math.isfinite(value):
        return float(value)
    return str(value).strip()
