"""CSV whose text cells stay text in a spreadsheet."""

import csv
import io
import math
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from pydantic_core import to_json

from cutexp.files.plain import for_spreadsheet

if TYPE_CHECKING:
    import pandas as pd


def csv_cell(value: Any) -> str:
    if isinstance(value, str):
        return for_spreadsheet(value)
    if value is None or (isinstance(value, float) and not math.isfinite(value)):
        return ""
    return for_spreadsheet(str(value))


def csv_text(rows: Iterable[Iterable[Any]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(csv_cell, row) for row in rows)
    return text.getvalue()


def csv_frame(path: Path) -> "pd.DataFrame":
    """A table that cutexp wrote. Only an empty cell is missing, since `NA` may be a name."""
    import pandas as pd  # slow to import

    return pd.read_csv(path, keep_default_na=False, na_values=[""])


def csv_lines(columns: Sequence[Any], count: int) -> str:
    """Like `csv_text`, by column and much faster. A text stands for a column full of it."""
    cells: list[Iterable[str]] = []
    for column in columns:
        if isinstance(column, str):
            cells.append([column] * count)
        elif column.dtype.kind == "U":
            quoted = {text: csv_text([[text]])[:-1] for text in set(column.tolist())}
            cells.append([quoted[text] for text in column.tolist()])
        else:
            cells.append(_number_cells(column))
    return "\n".join([*map(",".join, zip(*cells, strict=True)), ""])


def _number_cells(column: Any) -> Iterable[str]:
    """Without an exponent, JSON's digits are those of `repr`, and come several times as fast."""
    sizes = np.abs(column[column != 0])
    if len(sizes) and column.dtype.kind == "f" and 1e-4 <= sizes.min() <= sizes.max() < 1e15:
        return to_json(column.tolist())[1:-1].decode().split(",")
    return map(repr if np.isfinite(column).all() else csv_cell, column.tolist())
