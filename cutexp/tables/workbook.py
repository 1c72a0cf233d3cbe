"""The cells of one sheet of a workbook."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Any

from cutexp.errors import InputError, suggest
from cutexp.tables import other_workbooks
from cutexp.tables.cells import Cell, Row, text_of
from cutexp.tables.grid import MAX_TITLE_ROWS, CellGrid, Merge
from cutexp.tables.names import mentioned

MAX_UNPACKED_BYTES = 300_000_000
_ZIP, _BINARY = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MERGE = re.compile(rb"""<(?:\w+:)?mergeCell\s+ref=["']([A-Z]{1,3}\d+:[A-Z]{1,3}\d+)["']""")


@dataclass(frozen=True)
class _Sheet:
    title: str
    rows: Callable[[], Iterable[Row]]
    merges: Callable[[], Iterable[Merge]]


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _BINARY))


def sheet_grid(content: bytes, source: str, sheet: str | None, wanted: Sequence[str]) -> CellGrid:
    """Without a sheet's name: the only sheet that has the wanted columns."""
    try:
        with warnings.catch_warnings(action="ignore"):
            chosen = _choose(_sheets(content, source), source, sheet, wanted)
            grid = CellGrid.of(chosen.rows(), source)
        grid.merge(chosen.merges())
    except InputError:
        raise
    except Exception as error:  # openpyxl has no error class of its own for a bad file
        raise InputError(
            f"{source} is not a readable xlsx, xls or ods file ({error}). Save it as one."
        ) from None
    return grid


def _sheets(content: bytes, source: str) -> list[_Sheet]:
    archive = zipfile.ZipFile(io.BytesIO(content)) if content.startswith(_ZIP) else None
    if archive and sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise InputError(f"{source} unpacks past the limit of {MAX_UNPACKED_BYTES / 1e6:g} MB.")
    if archive and "content.xml" in archive.namelist():
        return [
            _Sheet(title, rows, partial(other_workbooks.ods_merges, archive, title))
            for title, rows, _ in other_workbooks.sheets(content, source)
        ]
    if archive is None:
        return [_Sheet(*parts) for parts in other_workbooks.sheets(content, source)]
    import openpyxl  # it streams, so a sheet past the limits is never held whole

    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    return [
        _Sheet(sheet.title, partial(_rows, sheet), partial(_merges, archive, sheet))
        for sheet in book.worksheets
    ]


def _choose(sheets: list[_Sheet], source: str, name: str | None, wanted: Sequence[str]) -> _Sheet:
    titles = [sheet.title for sheet in sheets]
    if name in titles:
        return sheets[titles.index(name)]
    if name is not None and name.isdecimal() and 1 <= int(name) <= len(sheets):
        return sheets[int(name) - 1]
    if name is not None:
        raise InputError(f"{source} has no sheet '{name}'. {suggest(name, titles)}")
    scores = [_names_found(sheet, wanted) for sheet in sheets]
    best = [sheet for sheet, score in zip(sheets, scores, strict=True) if score == max(scores)]
    if len(best) > 1:
        listed = ", ".join(f"'{sheet.title}'" for sheet in best)
        raise InputError(f"{source} has several sheets: {listed}. Choose one with --sheet.")
    return best[0]


def _names_found(sheet: _Sheet, wanted: Sequence[str]) -> int:
    """The most in two rows, as a header may have, or -1 for an empty sheet."""
    heads = [[*map(text_of, cells)] for _, cells in islice(sheet.rows(), MAX_TITLE_ROWS)]
    found = [{name for name in wanted if mentioned(name, row)} for row in heads if any(row)]
    return max((len(set().union(*found[at : at + 2])) for at in range(len(found))), default=-1)


def _rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs state the sheet's size wrongly
    for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
        if values.count(None) < len(values):
            yield line, [_cell(value) for value in values]


def _cell(value: Any) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return "" if value is None else str(value).strip()


def _merges(archive: zipfile.ZipFile, sheet: Any) -> Iterator[Merge]:
    """openpyxl gives these only for a workbook that it holds whole."""
    from openpyxl.utils.cell import range_boundaries

    with archive.open(sheet._worksheet_path) as part:
        rest = b""
        while piece := part.read(1 << 20):
            tags, end, rest = (rest[-200:] + piece).rpartition(b">")
            for cells in _MERGE.findall(tags + end) if b"mergeCell" in tags else ():
                left, top, right, bottom = (at or 1 for at in range_boundaries(cells.decode()))
                yield Merge(top, left - 1, bottom, right - 1)
