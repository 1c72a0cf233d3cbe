"""Reads a table of results that were made elsewhere."""

import unicodedata
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from cutexp.errors import InputError
from cutexp.pareto.archive import front_of
from cutexp.support.arrays import Floats
from cutexp.tables.numbers import Mark
from cutexp.tables.reader import read_table
from cutexp.tables.table import Table

KEYS, BEST = ("problem", "algorithm", "seed"), "best"
_OPTIONAL = (BEST, "variant", "direction", "budget", "evaluations", "run", "seconds", "status")
_DIRECTIONS = {"min": 1.0, "minimize": 1.0, "minimise": 1.0}
_DIRECTIONS |= {"max": -1.0, "maximize": -1.0, "maximise": -1.0}


@dataclass(frozen=True)
class OutsideRun:
    algorithm: str
    seed: int
    objectives: Floats  # minimised, a row a point; no rows if it found nothing feasible
    budget: int | None


class OutsideTable:
    """A row for each run with its `best`, or for each point of a run's front."""

    def __init__(self, path: Path, sheet: str | None, decimal: Mark | None) -> None:
        # A run's seed may look like a count of the rows above it.
        self._table = table = read_table(path, KEYS, sheet, decimal, every_row=True)
        self.source, (problem, algorithm, seed) = path.name, table.find_all(KEYS)
        self._columns = {name: table.find_all([name])[0] for name in _OPTIONAL if table.has(name)}
        self._taken = {problem, algorithm, seed, *self._columns.values()}
        self._numbers: dict[int, Floats] = {}
        names = _names(table, self._columns.get("variant", algorithm))  # as in runs.csv
        keys = zip(_names(table, problem), names, _whole_numbers(table, seed), strict=True)
        self._rows: dict[str, dict[tuple[str, int], list[int]]] = defaultdict(dict)
        for row, (title, name, number) in enumerate(keys):
            self._rows[title].setdefault((name, number), []).append(row)
        budget = self._columns.get("budget", self._columns.get("evaluations"))
        self._budgets = None if budget is None else table.numbers(budget)

    @property
    def problems(self) -> list[str]:
        return list(self._rows)

    def objectives_of(self, title: str) -> list[str]:
        """For a problem that no study has: `best`, or else all other columns that its rows fill."""
        table, rows = self._table, self._rows_of(title)
        if BEST in self._columns and not np.isnan(self._read(self._columns[BEST])[rows]).all():
            return [BEST]
        others = (at for at, header in enumerate(table.headers) if header and at not in self._taken)
        filled = [at for at in others if any(map(table.texts(at).__getitem__, rows))]
        if len(filled) > 1:
            return [table.headers[at] for at in filled]
        if BEST not in self._columns:
            raise InputError(
                f"{table.source} needs a column '{BEST}', or one for each objective of {title}."
            )
        return [BEST]

    def sign_of(self, title: str) -> float | None:
        """1 if the table says that the problem is minimised, and -1 if maximised."""
        if (column := self._columns.get("direction")) is None:
            return None
        words, signs = self._table.texts(column), set()
        for row in (row for row in self._rows_of(title) if words[row]):
            if words[row].lower() not in _DIRECTIONS:
                raise InputError(f"{self._table.place(row, column)}: write min or max.")
            signs.add(_DIRECTIONS[words[row].lower()])
        if len(signs) > 1:
            raise InputError(f"{self.source}: {title} is both minimised and maximised.")
        return next(iter(signs), None)

    def runs_of(self, title: str, units: dict[str, str], signs: Floats) -> list[OutsideRun]:
        """`units` holds each objective's, by its name. One objective may be called `best`."""
        table, single = self._table, len(units) == 1
        by_name = not single or (BEST not in self._columns and table.has(next(iter(units))))
        columns = table.find_all(list(units) if by_name else [BEST])
        for column, unit in zip(columns, units.values(), strict=True):
            if unit and table.units[column] not in ("", unit):
                raise InputError(
                    f"{table.source}: '{table.headers[column]}' is in {table.units[column]}, but "
                    f"{title} has {unit}. Convert the column."
                )
        values, runs = np.column_stack([self._read(column) for column in columns]) * signs, []
        for (algorithm, seed), rows in self._rows[title].items():
            if single and len(rows) > 1:
                raise InputError(
                    f"{table.source}, rows {table.lines[rows[0]]} and {table.lines[rows[1]]}: both "
                    f"are seed {seed} of {algorithm} on {title}. Give each run one row."
                )
            missing = np.isnan(values[rows])
            for at in np.flatnonzero(missing.any(axis=1) & ~missing.all(axis=1))[:1]:
                raise InputError(f"{table.source}, row {table.lines[rows[at]]} lacks an objective.")
            points = values[rows][np.isfinite(values[rows]).all(axis=1)]
            points = points[front_of(points, len(points))] if len(points) > 1 else points
            budget = np.nan if self._budgets is None else self._budgets[rows[0]]
            runs.append(OutsideRun(algorithm, seed, points, int(budget) if budget > 0 else None))
        return runs

    def _rows_of(self, title: str) -> list[int]:
        return [row for rows in self._rows[title].values() for row in rows]

    def _read(self, column: int) -> Floats:
        """Programs write inf for a run without a result, which is the same as an empty cell."""
        if column not in self._numbers:
            for cells in self._table.rows:
                if str(cells[column]).lower().lstrip("+-−") in ("inf", "infinity", "∞"):
                    cells[column] = ""
            self._numbers[column] = self._table.numbers(column)
        return self._numbers[column]


def _names(table: Table, column: int) -> list[str]:
    names = [unicodedata.normalize("NFC", name) for name in table.texts(column)]
    if "" in names:
        raise InputError(f"{table.place(names.index(''), column)} is empty.")
    spellings: dict[str, str] = {}
    for name in dict.fromkeys(names):
        plain = unicodedata.normalize("NFKC", name).casefold().rstrip(".")
        if spellings.setdefault(plain, name) != name:
            raise InputError(
                f"{table.place(names.index(name), column)}: '{name}' may be '{spellings[plain]}'. "
                "Spell them alike, or give them names that differ more."
            )
    return names


def _whole_numbers(table: Table, column: int) -> list[int]:
    numbers = table.numbers(column)
    for row in np.flatnonzero(numbers % 1 != 0)[:1]:
        raise InputError(f"{table.place(int(row), column)} should be a whole number.")
    return [int(number) for number in numbers]
