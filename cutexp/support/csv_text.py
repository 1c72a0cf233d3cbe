"""CSV whose text cells stay text in a spreadsheet."""

import csv
import io
import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from pydantic_core import to_json

from cutexp.files.atomic import write_whole
from cutexp.files.plain import for_spreadsheet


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


def write_csv(path: Path, rows: Sequence[Mapping[str, Any]], headers: Sequence[str]) -> None:
    write_whole(path, csv_text([headers, *([row.get(key) for key in headers] for row in rows)]))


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
