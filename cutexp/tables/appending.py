"""Adds rows to a text table, in the file's own encoding, separator and decimal mark."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from cutexp.errors import InputError
from cutexp.files.atomic import write_whole
from cutexp.files.plain import for_spreadsheet
from cutexp.files.text import encoding_of, read_bytes
from cutexp.tables.cells import Cell, text_of
from cutexp.tables.grid import MAX_BYTES, CellGrid
from cutexp.tables.header import find_header
from cutexp.tables.numbers import Mark, marks_shown, read_number
from cutexp.tables.reader import table_of, text_grid
from cutexp.tables.table import Cautions, Table
from cutexp.tables.units import split_quantity
from cutexp.tables.workbook import is_workbook

_LINES = re.compile(r"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+")


def append_rows(
    path: Path,
    wanted: Sequence[str],
    rows: Sequence[Mapping[str, Cell]],
    decimal: Mark | None = None,
) -> None:
    """The rows go below the last trial, and above any notes. No byte of the rest changes.

    The file is replaced only if it then reads back as it should.
    """
    source, content = str(path), read_bytes(path, MAX_BYTES)
    if is_workbook(content):
        raise InputError(f"{source} is a workbook. Paste the rows into it, or save it as CSV.")
    # LibreOffice and Excel keep these beside a file that they have open.
    locks = (f".~lock.{path.name}#", f"~${path.name}")
    for lock in (name for name in locks if (path.resolve().parent / name).exists()):
        raise InputError(
            f"{source} is open in a spreadsheet program, which would save over the new rows. Close "
            f"it there first, or delete {lock} if it is not open."
        )
    encoding = encoding_of(content, source)
    text = content.decode(encoding, "surrogateescape")
    grid, table = _read(text, source, wanted, decimal)
    last = table.lines[-1] if table.rows else grid.rows[find_header(grid, wanted).end - 1][0]
    lines = _LINES.findall(text)
    end = next((line - 1 for line, _ in grid.rows if line > last), len(lines))
    while end > last and not lines[end - 1].strip(f"\r\n\x1a\0 {grid.delimiter}"):
        end -= 1
    ending = found[0] if (found := re.search(r"\r\n|\r|\n", text)) else "\n"
    mark = decimal or _mark(table, grid)
    added = "".join(_line(_cells(table, row, mark), grid.delimiter or ",") + ending for row in rows)
    head = "".join(lines[:end])
    text = head + ("" if head.endswith(("\r", "\n")) else ending) + added + "".join(lines[end:])
    _check(table, _read(text, source, wanted, decimal)[1], rows)
    try:
        content = text.encode(encoding, "surrogateescape")
    except UnicodeEncodeError as error:
        raise InputError(
            f"{source} is in {encoding}, which has no '{text[error.start]}'. Save it as UTF-8."
        ) from None
    target = path.resolve()  # a link stays a link
    mode = target.stat().st_mode
    write_whole(target, content)
    target.chmod(mode)


def _read(
    text: str, source: str, wanted: Sequence[str], mark: Mark | None
) -> tuple[CellGrid, Table]:
    grid = text_grid(text.lstrip("\ufeff"), source, wanted)
    return grid, table_of(grid, wanted, mark, Cautions(aloud=False))


def _mark(table: Table, grid: CellGrid) -> Mark:
    shown = marks_shown(split_quantity(text_of(cell))[0] for row in table.rows for cell in row)
    return "," if shown == {","} or (not shown and grid.delimiter == ";") else "."


def _cells(table: Table, row: Mapping[str, Cell], mark: Mark) -> list[str]:
    cells = [""] * len(table.headers)
    for column, value in zip(table.find_all(list(row)), row.values(), strict=True):
        if isinstance(value, str):
            cells[column] = for_spreadsheet(value)
        elif not np.isnan(value):
            typed = [split_quantity(cell) for cell in table.texts(column) if cell]
            own = marks_shown(number for number, _ in typed)
            used = own.pop() if len(own) == 1 else mark
            number = text_of(float(value)).replace(".", used)
            if read_number(number, ".") is not None and "," in number:
                number += "0"  # 1,234 might be over a thousand
            elif table.likely_decimal is None and re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", number):
                number += "0"
            cells[column] = f"{number} {typed[-1][1]}".strip() if typed else number
    return cells


def _line(cells: list[str], delimiter: str) -> str:
    line = io.StringIO()
    cells = [cell or "-" for cell in cells] if delimiter == " " else cells
    csv.writer(line, delimiter=delimiter).writerow(cells)
    return line.getvalue().removesuffix("\r\n")


def _check(before: Table, after: Table, rows: Sequence[Mapping[str, Cell]]) -> None:
    count = len(before.rows)
    same = after.rows[:count] == before.rows and len(after.rows) == count + len(rows)
    for at, row in enumerate(rows if same else (), count):
        for column, value in zip(after.find_all(list(row)), row.values(), strict=True):
            if not isinstance(value, str) and not np.isnan(value):
                same &= after.numbers(column)[at] == value
    if not same:
        raise InputError(
            f"{before.source} would not read back the same with rows added, and was left as it "
            "is. Add them by hand."
        )
