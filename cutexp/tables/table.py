"""A table's cells, and its columns by name."""

import logging
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from cutexp.errors import InputError, suggest
from cutexp.support.arrays import Floats, Ints
from cutexp.tables.numbers import Mark, is_missing, is_number, marks_shown, read_number

log = logging.getLogger(__name__)

Cell = str | float  # a spreadsheet's numbers arrive as numbers

LONGEST_HEADER = 200  # that is searched for a unit
_WIDE_BRACKETS = str.maketrans("（）［］", "()[]")
_UNIT = re.compile(r"(.+?)\s*(?:\((.*)\)|\[(.*)\]|(?:,|\s/)\s+(.+))")


def split_unit(header: str) -> tuple[str, str]:
    """`Feed (mm/rev)` is `Feed` in `mm/rev`."""
    if len(header) > LONGEST_HEADER:
        return header, ""
    found = _UNIT.fullmatch(header.translate(_WIDE_BRACKETS))
    return (found[1], (found[2] or found[3] or found[4] or "").strip()) if found else (header, "")


def simplified(name: str) -> str:
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", name))


def text_of(cell: Cell) -> str:
    return cell if isinstance(cell, str) else repr(cell).removesuffix(".0")


def candidates(name: str, headers: Sequence[str]) -> list[int]:
    """The columns that `name` may mean. Case is ignored only where nothing else matches."""
    bare = [split_unit(header)[0] for header in headers]
    plain = simplified(name)
    for wanted, offered in (
        (name, headers),
        (name, bare),
        (plain, [simplified(one) for one in bare]),
        (plain, [simplified(one) for one in headers]),
        (plain.casefold(), [simplified(one).casefold() for one in bare]),
        (plain.casefold(), [simplified(one).casefold() for one in headers]),
    ):
        if found := [column for column, one in enumerate(offered) if one and one == wanted]:
            return found
    return []


@dataclass(frozen=True)
class Table:
    source: str
    headers: list[str]
    units: list[str]
    rows: list[list[Cell]]
    lines: list[int]  # each row's number in the file
    decimal: Mark | None = None  # as the user gave it
    likely_decimal: Mark | None = None  # as the kind of file suggests
    cautions: list[str] = field(default_factory=list)  # all that was warned of, so far

    def warn(self, caution: str) -> None:
        if caution not in self.cautions:
            self.cautions.append(caution)
            log.warning("%s", caution)

    def has(self, name: str) -> bool:
        return bool(candidates(name, self.headers))

    def is_text(self, column: int) -> bool:
        """Whether most of a column's values are words. A mistyped number does not make it so."""
        cells = [cell for cell in self.texts(column) if not is_missing(cell)]
        return 2 * sum(map(is_number, cells)) <= len(cells) > 0

    def find_all(self, names: Sequence[str]) -> list[int]:
        """A different column for each name."""
        columns = [self._find(name) for name in names]
        for at, column in enumerate(columns):
            if column in columns[:at]:
                raise InputError(
                    f"{self.source}: '{names[columns.index(column)]}' and '{names[at]}' both mean "
                    f"the column '{self.headers[column]}'. Each needs its own."
                )
        return columns

    def place(self, row: int, column: int) -> str:
        return f"{self.source}, row {self.lines[row]}, column '{self.headers[column]}'"

    def texts(self, column: int) -> list[str]:
        return [text_of(row[column]) for row in self.rows]

    def numbers(self, column: int) -> Floats:
        """NaN where a value is missing. Anything else that is no clear number is an error."""
        typed = [row[column] for row in self.rows if isinstance(row[column], str)]
        mark = self.decimal or _only(marks_shown(map(str, typed)))
        known: dict[Cell, float] = {}
        for row, cells in enumerate(self.rows):
            if cells[column] not in known:
                known[cells[column]] = self._number(row, column, mark)
        return np.array([known[cells[column]] for cells in self.rows], np.float64)

    def complete_rows(self, values: Floats) -> Ints:
        """The rows of `values` that lack nothing. The others are counted aloud."""
        lacking = np.isnan(values).any(axis=1)
        if lacking.all():
            raise InputError(f"{self.source}: every row lacks one of the needed values.")
        if lacking.any():
            lines = [str(self.lines[row]) for row in np.flatnonzero(lacking)]
            listed = ", ".join(lines[:10]) + (", ..." if len(lines) > 10 else "")
            self.warn(
                f"{self.source}: left out {len(lines)} row(s) with a missing value (row {listed})."
            )
        return np.flatnonzero(~lacking)

    def _find(self, name: str) -> int:
        found = candidates(name, self.headers)
        if not found:
            names = [split_unit(header)[0] for header in self.headers if header]
            raise InputError(f"{self.source} has no column '{name}'. {suggest(name, names)}")
        if len(found) > 1:
            listed = " and ".join(f"{column + 1} ('{self.headers[column]}')" for column in found)
            raise InputError(f"{self.source}: '{name}' could be column {listed}. Rename one.")
        return found[0]

    @cached_property
    def _usual_mark(self) -> Mark | None:
        return _only(marks_shown(c for row in self.rows for c in row if isinstance(c, str)))

    def _number(self, row: int, column: int, mark: Mark | None) -> float:
        cell = self.rows[row][column]
        if not isinstance(cell, str):
            return cell
        if is_missing(cell):
            return np.nan
        marks: tuple[Mark, ...] = (mark,) if mark else (".", ",")
        readings = [value for one in marks if (value := read_number(cell, one)) is not None]
        if not readings:
            how = f" with '{mark}' as its decimal mark" if mark and marks_shown([cell]) else ""
            raise InputError(f"{self.place(row, column)}: '{cell[:60]}' is not a number{how}.")
        if len(set(readings)) > 1 and self._usual_mark:
            return readings[marks.index(self._usual_mark)]
        if len(set(readings)) > 1 and not (self.likely_decimal == "." and "," not in cell):
            raise InputError(
                f"{self.place(row, column)}: '{cell}' may be {readings[0]:g} or {readings[1]:g}. "
                "Give --decimal . or --decimal ,"
            )
        return readings[0]


def _only(marks: set[Mark]) -> Mark | None:
    return next(iter(marks)) if len(marks) == 1 else None
