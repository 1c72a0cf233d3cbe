"""Reads a table file: its header, its units and its trials."""

from collections.abc import Sequence
from pathlib import Path

from cutexp.errors import InputError
from cutexp.files.text import decode, read_bytes
from cutexp.tables.body import Body
from cutexp.tables.delimited import split_rows
from cutexp.tables.grid import MAX_BYTES, MAX_COLUMNS, MAX_ROWS, MAX_TITLE_ROWS, CellGrid, too_long
from cutexp.tables.header import find_header
from cutexp.tables.headings import Heading, read_headings
from cutexp.tables.names import candidates, numbered
from cutexp.tables.numbers import Mark
from cutexp.tables.summaries import without_summaries
from cutexp.tables.table import Cautions, Table
from cutexp.tables.workbook import is_workbook, sheet_grid

__all__ = ["MAX_BYTES", "MAX_COLUMNS", "MAX_ROWS", "MAX_TITLE_ROWS", "read_table"]


def read_table(
    path: Path,
    wanted: Sequence[str],
    sheet: str | None = None,
    decimal: Mark | None = None,
    may_be_empty: bool = False,
    every_row: bool = False,
) -> Table:
    """`wanted` are the columns that the caller will ask for. They help to find the header.

    With `every_row`, none is left out for looking like a total or a mean of others.
    """
    source, content, cautions = str(path), read_bytes(path, MAX_BYTES), Cautions()
    if is_workbook(content):
        grid = sheet_grid(content, source, sheet, wanted)
    elif sheet is not None:
        raise InputError(f"{source} is text, and has no sheets. Leave out --sheet.")
    else:
        grid = text_grid(decode(content, source, cautions.add), source, wanted)
    table = table_of(grid, wanted, decimal, cautions, every_row)
    if not table.rows and not may_be_empty:
        raise InputError(f"{source} has no rows below its header.")
    return table


def text_grid(text: str, source: str, wanted: Sequence[str]) -> CellGrid:
    if text.count("\n") > 2 * MAX_ROWS:
        raise too_long(source)
    if text[:500].lstrip().lower().startswith(("<?xml", "<html", "<!doctype", "<table")):
        raise InputError(f"{source} is a web page or XML. Open it, and save it as xlsx or CSV.")
    rows, delimiter = split_rows(text, source, wanted)
    return CellGrid.of(rows, source, delimiter)


def table_of(
    grid: CellGrid,
    wanted: Sequence[str],
    decimal: Mark | None,
    cautions: Cautions,
    every_row: bool = False,
) -> Table:
    header = find_header(grid, wanted)
    headings = read_headings(grid, header, wanted)
    named = [at for at in header.span if headings[at].header]
    span = range(header.span.start, max(named, default=header.span.stop - 1) + 1)
    inner = [one if at in span else Heading() for at, one in enumerate(headings)]
    for name in wanted:  # a table beside this one may use its names
        if columns_for([name], inner):
            for at in set(columns_for([name], headings)) - set(span):
                cautions.add(
                    f"{grid.source}: '{headings[at].header}' also stands apart, beside the "
                    "table. That column was left out."
                )
                headings[at] = Heading()
    needed = columns_for(wanted, headings)
    body = Body(grid, header, span, wanted, needed, cautions.add)
    rows = body.rows()
    last_named = max((at for at, one in enumerate(headings) if one.header), default=0)
    width = max([span.stop, last_named + 1, *(len(cells) for _, cells in rows)])
    rows = [(line, cells + [""] * (width - len(cells))) for line, cells in rows]
    if not every_row:
        rows = without_summaries(rows, span, needed, grid.source, cautions.add)
    rows = body.filled_down(rows)
    likely: Mark | None = None if grid.delimiter in (None, ";") else "."
    headings = (headings + [Heading()] * width)[:width]
    return Table.of(grid.source, headings, rows, decimal, likely, cautions)


def columns_for(wanted: Sequence[str], headings: Sequence[Heading]) -> list[int]:
    """Every column that one of the names may mean, with repeats."""
    headers, aliases = [one.header for one in headings], [one.aliases for one in headings]
    found = (candidates(name, headers, aliases) or numbered(name, headers) for name in wanted)
    return sorted({column for columns in found for column in columns})
