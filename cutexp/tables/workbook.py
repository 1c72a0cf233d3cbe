"""The rows of a sheet of an xlsx file."""

import io
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

from cutexp.errors import InputError, suggest
from cutexp.tables.table import Cell, candidates

MAX_UNPACKED_BYTES = 300_000_000

Row = tuple[int, list[Cell]]


def sheet_rows(
    content: bytes, source: str, sheet: str | None, wanted: Sequence[str]
) -> Iterator[Row]:
    """Without a sheet's name: the only sheet that has the wanted columns."""
    import openpyxl

    try:
        if (
            sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).infolist())
            > MAX_UNPACKED_BYTES
        ):
            raise InputError(f"{source} unpacks past the limit of {MAX_UNPACKED_BYTES / 1e6:g} MB.")
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            yield from _rows(_choose(book.worksheets, source, sheet, wanted))
    except InputError:
        raise
    except Exception as error:  # openpyxl has no error class of its own for a bad file
        raise InputError(
            f"{source} is not a readable xlsx file ({error}). Save it as one."
        ) from None


def _choose(sheets: list[Any], source: str, name: str | None, wanted: Sequence[str]) -> Any:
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


def _names_found(sheet: Any, wanted: Sequence[str]) -> int:
    heads = [[str(cell) for cell in cells] for _, cells in islice(_rows(sheet), 50) if any(cells)]
    return max((sum(bool(candidates(name, row)) for name in wanted) for row in heads), default=-1)


def _rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs state the sheet's size wrongly
    for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
        yield line, [_cell(value) for value in values]


def _cell(value: Any) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return "" if value is None else str(value).strip()
