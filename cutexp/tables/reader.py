"""Finds the header, the units and the rows of a table file."""

import logging
from collections.abc import Iterable, Sequence
from pathlib import Path

from cutexp.errors import InputError
from cutexp.files.text import decode, read_bytes
from cutexp.tables.delimited import split_rows
from cutexp.tables.numbers import Mark, is_missing, is_number
from cutexp.tables.table import Cell, Table, candidates, split_unit, text_of
from cutexp.tables.workbook import sheet_rows

log = logging.getLogger(__name__)

MAX_BYTES = 50_000_000
MAX_ROWS = 200_000
MAX_COLUMNS = 2_000
MAX_TITLE_ROWS = 50
_SUMMARIES = {"total", "totals", "sum", "mean", "average", "median", "std", "stdev", "min", "max"}

Row = tuple[int, list[Cell]]


def read_table(
    path: Path, wanted: Sequence[str], sheet: str | None = None, decimal: Mark | None = None
) -> Table:
    """`wanted` are the columns that the caller will ask for. They help to find the header."""
    source, content = str(path), read_bytes(path, MAX_BYTES)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{source} is an old or encrypted Excel file. Save it as xlsx or CSV.")
    likely: Mark | None = None
    if content.startswith(b"PK\x03\x04"):
        rows = _filled(sheet_rows(content, source, sheet, wanted), source)
    elif sheet is not None:
        raise InputError(f"{source} is text, and has no sheets. Leave out --sheet.")
    else:
        text = decode(content, source)
        if text.count("\n") > 2 * MAX_ROWS:
            raise _too_long(source)
        lines, delimiter = split_rows(text, source, wanted)
        rows = _filled(lines, source)
        likely = None if delimiter == ";" else "."
    at = _header_row(rows, wanted)
    headers = [" ".join(text_of(cell).split()) for cell in rows[at][1]]
    headers[0] = headers[0].removeprefix("#").strip() or headers[0]
    units, body = [split_unit(header)[1] for header in headers], rows[at + 1 :]
    if len(body) > 1 and _is_units(body[0][1], body[1][1]):
        given = [text_of(cell).strip("()[]- ") for cell in _fitted(body[0], len(headers))]
        units, body = [own or below for own, below in zip(units, given, strict=True)], body[1:]
    body = [row for row in body if not _is_aside(row, rows[at][1], wanted, source)]
    if not body:
        raise InputError(f"{source} has no rows below its header.")
    _check_widths(body, rows[at], content.startswith(b"PK") or delimiter != " ", source)
    width = max(len(headers), *(len(cells) for _, cells in body))
    spare = [""] * (width - len(headers))
    cells = [_fitted(row, width) for row in body]
    return Table(
        source, headers + spare, units + spare, cells, [n for n, _ in body], decimal, likely
    )


def _too_long(source: str) -> InputError:
    return InputError(f"{source} has more than the limit of {MAX_ROWS:,} rows.")


def _filled(rows: Iterable[tuple[int, Sequence[Cell]]], source: str) -> list[Row]:
    """The rows that hold something, without their empty cells at the end."""
    kept: list[Row] = []
    for line, given in rows:
        cells = list(given)
        while cells and cells[-1] == "":
            cells.pop()
        if len(cells) > MAX_COLUMNS:
            raise InputError(
                f"{source}, row {line}: more than the limit of {MAX_COLUMNS:,} columns."
            )
        if cells:
            kept.append((line, cells))
        if len(kept) > MAX_ROWS + MAX_TITLE_ROWS:
            raise _too_long(source)
    if not kept:
        raise InputError(f"{source} is empty.")
    return kept


def _is_numeric(cell: Cell) -> bool:
    return not isinstance(cell, str) or is_number(cell)


def _header_row(rows: list[Row], wanted: Sequence[str]) -> int:
    """Above the first row of numbers: the row with most wanted names, then with most cells."""

    def merit(at: int) -> tuple[int, int]:
        texts = [text_of(cell) for cell in rows[at][1]]
        found = sum(bool(candidates(name, texts)) for name in wanted[:20])
        return found, sum(not _is_numeric(cell) and cell != "" for cell in rows[at][1])

    merits = [merit(at) for at in range(min(len(rows), MAX_TITLE_ROWS))]
    best = merits.index(max(merits))
    for at in range(best + 1, len(merits)):  # a title may name the columns too
        if any(map(_is_numeric, rows[at][1])):
            break
        best = at if merits[at][0] >= merits[best][0] > 0 else best
    return best


def _is_units(cells: list[Cell], below: list[Cell]) -> bool:
    over_numbers = [cell for cell, under in zip(cells, below, strict=False) if _is_numeric(under)]
    return not any(map(_is_numeric, cells)) and any(not is_missing(str(c)) for c in over_numbers)


def _is_aside(row: Row, header: list[Cell], wanted: Sequence[str], source: str) -> bool:
    """A repeated header, a comment, or a spreadsheet's row of totals."""
    line, cells = row
    first = next(cell for cell in cells if cell != "")
    if not isinstance(first, str) or first[0].isdigit():
        return cells == header
    note = len(cells) == 1 and len(wanted) > 1 and not is_number(first)
    comment = first.startswith("# ")
    if first.lower().rstrip(":") in _SUMMARIES and row[1].index(first) == 0 and not note:
        names = [text_of(cell) for cell in header]
        note = not any(candidates(name, names) == [0] for name in wanted)
    if note or comment:
        log.warning(
            "%s, row %d ('%s') is no row of data, and was left out.", source, line, first[:40]
        )
    return note or comment or cells == header


def _check_widths(body: list[Row], header: Row, may_be_short: bool, source: str) -> None:
    """Cells that have slid into another column would be misread without a word."""
    width = len(header[1])
    for line, cells in body:
        too_many = len(cells) > width and any(map(_is_numeric, cells[width:]))
        if too_many or (len(cells) != width and not may_be_short):
            raise InputError(
                f"{source}, row {line} has {len(cells)} cells, but the header in row {header[0]} "
                f"has {width}. Name every column, and quote cells that hold the delimiter."
            )


def _fitted(row: Row, width: int) -> list[Cell]:
    return (row[1] + [""] * (width - len(row[1])))[:width]
