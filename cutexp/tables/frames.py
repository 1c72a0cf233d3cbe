"""A table from a pandas DataFrame, or from whatever else a Python caller gives."""

import math
import numbers
import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from cutexp.errors import InputError
from cutexp.tables.numbers import Mark
from cutexp.tables.reader import MAX_COLUMNS, MAX_ROWS, read_table
from cutexp.tables.table import Cell, Table, split_unit

if TYPE_CHECKING:
    import pandas as pd

TableSource: TypeAlias = "str | os.PathLike[str] | pd.DataFrame | Table"


def as_table(
    given: TableSource,
    wanted: Sequence[str],
    sheet: str | None = None,
    decimal: Mark | None = None,
) -> Table:
    """As `read_table`, for a path, a DataFrame or a table that is already read."""
    if isinstance(given, Table):
        return given
    if isinstance(given, str | os.PathLike):
        return read_table(Path(given), wanted, sheet, decimal)
    import pandas as pd

    if not isinstance(given, pd.DataFrame):
        raise InputError(f"A table is a path or a pandas DataFrame, not a {type(given).__name__}.")
    if sheet is not None:
        raise InputError("A DataFrame has no sheets. Leave out `sheet`.")
    return table_from_frame(given, decimal=decimal)


def table_from_frame(
    frame: "pd.DataFrame", source: str = "the DataFrame", decimal: Mark | None = None
) -> Table:
    """Rows are numbered from 0, as `iloc` counts them. A named index gives the last columns."""
    if len(frame) > MAX_ROWS or frame.shape[1] > MAX_COLUMNS:
        raise InputError(
            f"{source} passes the limit of {MAX_ROWS:,} rows or {MAX_COLUMNS:,} columns."
        )
    if frame.empty:
        raise InputError(f"{source} is empty.")
    headers = [_header(label) for label in frame.columns]
    columns: list[Any] = [frame.iloc[:, at] for at in range(len(headers))]
    for level, label in enumerate(frame.index.names):
        if label is not None and _header(label) not in headers:
            headers.append(_header(label))
            columns.append(frame.index.get_level_values(level))
    rows = [list(row) for row in zip(*map(_cells, columns), strict=True)]
    units = [split_unit(header)[1] for header in headers]
    return Table(source, headers, units, rows, list(range(len(rows))), decimal, ".")


def _header(label: Any) -> str:
    parts = label if isinstance(label, tuple) else (label,)
    return " ".join(" ".join(map(str, parts)).split())


def _cells(column: Any) -> list[Cell]:
    pairs = zip(column.tolist(), column.isna().tolist(), strict=True)
    return ["" if absent else _cell(value) for value, absent in pairs]


def _cell(value: Any) -> Cell:
    if isinstance(value, numbers.Real) and not isinstance(value, bool) and math.isfinite(value):
        return float(value)
    return str(value).strip()
