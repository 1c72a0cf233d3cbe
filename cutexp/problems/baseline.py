"""Settings from a table: a paper's points, or a user's rows to evaluate."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from cutexp.errors import InputError, suggest
from cutexp.files.places import CONF
from cutexp.problems.problem import Problem
from cutexp.support.arrays import Floats
from cutexp.tables.reader import read_table
from cutexp.tables.table import Table


@dataclass(frozen=True)
class PublishedPoints:
    name: str
    values: Floats


def variable_values(problem: Problem, table: Table) -> Floats:
    """A column for each variable, with NaN where a cell is empty."""
    columns = []
    for name, column in zip(problem.variables, table.find_all(problem.variables), strict=True):
        labels = problem.spec.variables[name].labels
        if labels is None:
            columns.append(table.numbers(column))
            continue
        cells = table.texts(column)
        for row, cell in enumerate(cells):
            if cell and cell not in labels:
                place = table.place(row, column)
                raise InputError(f"{place}: '{cell}' is not a choice. {suggest(cell, labels)}")
        columns.append(np.array([labels.index(cell) if cell else np.nan for cell in cells]))
    return np.column_stack(columns).astype(np.float64)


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
