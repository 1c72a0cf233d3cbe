"""A table's rows as settings of a problem: published points, and those that a search starts at."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from cutexp.errors import InputError
from cutexp.files.places import CONF
from cutexp.problems.problem import Problem
from cutexp.problems.space import same
from cutexp.support.arrays import Floats, Points
from cutexp.tables.frames import as_table
from cutexp.tables.reader import read_table
from cutexp.tables.table import Table
from cutexp.trials.reading import read_trials
from cutexp.trials.trials import Column


@dataclass(frozen=True)
class PublishedPoints:
    name: str
    values: Floats


def variable_values(problem: Problem, table: Table) -> Floats:
    """A row for each of the table's and a column for each variable; NaN where a cell is empty."""
    return read_trials(table, [Column.of(problem, name) for name in problem.variables]).settings


def published_points(problem: Problem) -> PublishedPoints | None:
    """The rows of the problem's `baseline`. A column named after a constant picks among them."""
    baseline = problem.spec.baseline
    if baseline is None or problem.outputs:
        return None
    beside = Path(problem.path).parent / baseline.table
    shipped = CONF / "tables" / baseline.table
    own = problem.path and (beside.is_file() or not shipped.is_file())
    table = read_table(beside if own else shipped, problem.variables)
    values = variable_values(problem, table)
    fitting = ~np.isnan(values).any(axis=1)
    for name, value in problem.constants.items():
        if name in table.headers:
            fitting &= table.numbers(table.headers.index(name)) == value
    return PublishedPoints(baseline.name, values[fitting]) if fitting.any() else None


def start_points(problem: Problem, source: Any, budget: int) -> Points:
    """`source` is a path or a DataFrame. A row that stands twice is taken once."""
    source = Path(source).expanduser() if isinstance(source, str | os.PathLike) else source
    table = as_table(source, problem.variables)
    values = variable_values(problem, table)
    rows = table.complete_rows(values)
    rows = rows[np.sort(np.unique(values[rows], axis=0, return_index=True)[1])]
    if not 0 < len(rows) <= budget:
        raise InputError(
            f"start: {table.source} has {len(rows):,} complete rows, and there must be between 1 "
            f"and budget={budget}."
        )
    points = problem.space.encode(values[rows])
    nearest = problem.decode(points)
    for row, column in np.argwhere(~same(nearest, values[rows]))[:1]:
        raise InputError(
            f"start: {table.source}, row {table.lines[rows[row]]}: {problem.variables[column]} "
            f"cannot be {values[rows[row], column]:.10g} in {problem.label}. The nearest that it "
            f"allows is {nearest[row, column]:.10g}. Change the row, or the variable."
        )
    return points
