"""Scores a table of settings, and names each limit that a row breaks."""

from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np

from cutexp.errors import StudyError
from cutexp.problems.assessment import find_breaches
from cutexp.problems.baseline import variable_values
from cutexp.problems.fields import number_text
from cutexp.problems.problem import Problem
from cutexp.tables.table import Table

if TYPE_CHECKING:
    import pandas as pd


def scored_rows(problem: Problem, table: Table) -> list[list[Any]]:
    """The header, and then the table's complete rows with their scores."""
    _, headers, columns = _scored_columns(problem, table)
    return [headers, *map(list, zip(*columns, strict=True))]


def scored_frame(problem: Problem, table: Table, source: "pd.DataFrame | None") -> "pd.DataFrame":
    """The same as a DataFrame. Rows from a DataFrame keep its index and its own cells."""
    import pandas as pd

    rows, headers, columns = _scored_columns(problem, table)
    frame = pd.DataFrame(dict(enumerate(columns)))
    own = source is not None and source.shape == (len(table.texts(0)), len(table.headers))
    if source is not None and own:
        frame.index = source.index[rows]
    for at in range(len(table.headers)):
        if source is not None and own:
            frame[at] = source.iloc[rows, at].to_numpy()
        else:
            with suppress(ValueError):
                frame[at] = pd.to_numeric(frame[at])
    return frame.set_axis(headers, axis=1)


def _scored_columns(problem: Problem, table: Table) -> tuple[Any, list[str], list[list[Any]]]:
    values = variable_values(problem, table)
    measured = [table.numbers(at) for at in table.find_all(list(problem.spec.measured))]
    rows = table.complete_rows(np.column_stack((values, *measured)))
    values = values[rows]
    try:
        outputs = np.column_stack(measured)[rows] if measured else problem.simulate(values)
    except Exception as error:  # the user's own code
        raise StudyError(f"The simulator failed: {type(error).__name__}: {error}") from error
    given = (*problem.variables, *problem.spec.measured)
    computed = [name for name in problem.columns if name not in given]
    breaches = find_breaches(problem, values, outputs)
    added = [*computed, "feasible", "broken"]
    # The table's own column of the same name, such as a paper's printed cost, is kept beside ours.
    headers = [f"{header} (given)" if header in added else header for header in table.headers]
    columns = [np.array(table.texts(at), object)[rows].tolist() for at in range(len(headers))]
    for at, column in enumerate(table.find_all(problem.variables)):
        if not problem.spec.variables[problem.variables[at]].labels:
            columns[column] = [number_text(value) for value in values[:, at]]
    columns += problem.compute(computed, values, outputs).T.tolist()
    columns += [[not found for found in breaches], ["; ".join(map(str, b)) for b in breaches]]
    return rows, headers + added, columns
