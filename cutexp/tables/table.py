"""A table's cells, and its columns by name."""

import logging
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from cutexp.errors import InputError, suggest
from cutexp.support.arrays import Floats, Ints
from cutexp.tables.cells import Cell, Row, is_word, mostly_numeric, text_of
from cutexp.tables.headings import Heading
from cutexp.tables.names import candidates, split_unit
from cutexp.tables.numbers import Mark, is_missing, marks_shown, read_number
from cutexp.tables.units import spelling, split_quantity

log = logging.getLogger(__name__)

MOST_CAUTIONS = 12  # about single rows


class NotANumberError(InputError):
    """A cell of a numeric column holds other text."""


class Cautions(list[str]):
    """Warnings, each logged once and kept for whoever reports on the table."""

    def __init__(self, aloud: bool = True) -> None:
        super().__init__()
        self.aloud = aloud

    def add(self, caution: str) -> None:
        source, about_row, _ = caution.partition(", row ")
        if about_row and len(self) >= MOST_CAUTIONS:
            fate = "left out" if caution.endswith("left out.") else "read as trials"
            caution = f"{source}: more such rows were {fate}."
        if caution not in self:
            self.append(caution)
            if self.aloud:
                log.warning("%s", caution)


@dataclass(frozen=True)
class Table:
    source: str
    headers: list[str]
    units: list[str]
    rows: list[list[Cell]]
    lines: list[int]  # each row's number in the file
    decimal: Mark | None = None  # as the user gave it
    likely_decimal: Mark | None = None  # as the kind of file suggests
    cautions: Cautions = field(default_factory=Cautions)  # all that was warned of, so far
    aliases: Sequence[Sequence[str]] = ()  # each column's other names
    units_in_cells: Sequence[int] = ()  # the columns whose heading has none

    @classmethod
    def of(
        cls,
        source: str,
        headings: Sequence[Heading],
        rows: list[Row],
        decimal: Mark | None,
        likely_decimal: Mark | None,
        cautions: Cautions,
    ) -> "Table":
        """A column whose heading has no unit takes that of its cells."""
        cells, lines = [cells for _, cells in rows], [line for line, _ in rows]
        units = [one.unit or _typed_unit(cells, at) for at, one in enumerate(headings)]
        headers, aliases = [one.header for one in headings], [one.aliases for one in headings]
        typed = [at for at, one in enumerate(headings) if units[at] != one.unit]
        marks = (decimal, likely_decimal)
        return cls(source, headers, units, cells, lines, *marks, cautions, aliases, typed)

    def warn(self, caution: str) -> None:
        self.cautions.add(caution)

    def has(self, name: str) -> bool:
        return bool(self.matches(name))

    def matches(self, name: str) -> list[int]:
        return candidates(name, self.headers, self.aliases)

    def only(self, rows: Iterable[int]) -> "Table":
        """Some of the rows. Both tables share their cautions."""
        kept = list(rows)
        lines = [self.lines[row] for row in kept]
        return replace(self, rows=[self.rows[row] for row in kept], lines=lines)

    def is_text(self, column: int) -> bool:
        """Whether most of a column's values are words. A mistyped number does not make it so."""
        cells = [row[column] for row in self.rows]
        return any(map(is_word, cells)) and not mostly_numeric(cells)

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
        cells_seen = {row[column] for row in self.rows}
        typed = [split_quantity(cell) for cell in cells_seen if isinstance(cell, str)]
        if any(unit for _, unit in typed):
            self._check_units(column)
        mark = self.decimal or _only(marks_shown(number for number, _ in typed))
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
        found = self.matches(name)
        if not found:
            names = [split_unit(header)[0] for header in self.headers if header]
            names += [split_unit(alias)[0] for aliases in self.aliases for alias in aliases]
            names = list(dict.fromkeys(names))
            raise InputError(f"{self.source} has no column '{name}'. {suggest(name, names)}")
        if len(found) > 1:
            listed = " and ".join(f"{column + 1} ('{self.headers[column]}')" for column in found)
            distinct = len({self.headers[column] for column in found}) == len(found)
            cure = "Name one in full" if distinct else "Rename one"
            raise InputError(f"{self.source}: '{name}' could be column {listed}. {cure}.")
        return found[0]

    def _check_units(self, column: int) -> None:
        """Nothing is converted, so a column's cells must agree with each other and the header."""
        usual = self.units[column]
        cells = [split_quantity(cell) for cell in self.texts(column)]
        stated = column not in self.units_in_cells
        for row, (number, unit) in enumerate(cells):
            if unit and spelling(unit) != spelling(usual):
                fault = f"is in {unit}, but the column " + (f"is in {usual}" if usual else "is not")
            elif not (unit or stated or is_missing(number) or is_word(number) or number == "0"):
                fault = f"has no unit, but other cells are in {usual}"
            else:
                continue
            raise InputError(
                f"{self.place(row, column)}: '{text_of(self.rows[row][column])}' {fault}. "
                "Give the column one unit, in its header."
            )

    @cached_property
    def _usual_mark(self) -> Mark | None:
        typed = {cell for row in self.rows for cell in row if isinstance(cell, str)}
        return _only(marks_shown(split_quantity(cell)[0] for cell in typed))

    def _number(self, row: int, column: int, mark: Mark | None) -> float:
        cell = self.rows[row][column]
        if not isinstance(cell, str):
            return cell
        if is_missing(cell):
            return np.nan
        cell = split_quantity(cell)[0]
        marks: tuple[Mark, ...] = (mark,) if mark else (".", ",")
        readings = [value for one in marks if (value := read_number(cell, one)) is not None]
        if not readings:
            how = f" with '{mark}' as its decimal mark" if mark and marks_shown([cell]) else ""
            raise NotANumberError(f"{self.place(row, column)}: '{cell[:60]}' is not a number{how}.")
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


def _typed_unit(rows: list[list[Cell]], column: int) -> str:
    cells = [row[column] for row in rows[:100]]
    units = (split_quantity(cell)[1] for cell in cells if isinstance(cell, str))
    unit = next(filter(None, units), "")
    return unit if unit and mostly_numeric(cells) else ""
