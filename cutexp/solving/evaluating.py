"""Scores a table of settings, and names each limit that a row breaks."""

from typing import Any

import numpy as np

from cutexp.errors import StudyError
from cutexp.problems.assessment import find_breaches
from cutexp.problems.baseline import variable_values
from cutexp.problems.fields import number_text
from cutexp.problems.problem import Problem
from cutexp.tables.table import Table


def scored_rows(problem: Problem, table: Table) -> list[list[Any]]:
    """The header, and then the table's complete rows with their scores."""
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
    scores = problem.compute(computed, values, outputs)
    breaches = find_breaches(problem, values, outputs)
    added = [*computed, "feasible", "broken"]
    # The table's own column of the same name, such as a paper's printed cost, is kept beside ours.
    headers = [f"{header} (given)" if header in added else header for header in table.headers]
    columns = [np.array(table.texts(at), object)[rows] for at in range(len(headers))]
    for at, column in enumerate(table.find_all(problem.variables)):
        if not problem.spec.variables[problem.variables[at]].labels:
            columns[column] = np.array([number_text(value) for value in values[:, at]], object)
    cells = zip(zip(*columns, strict=True), scores.tolist(), breaches, strict=True)
    return [
        headers + added,
        *([*own, *score, not broken, "; ".join(map(str, broken))] for own, score, broken in cells),
    ]
