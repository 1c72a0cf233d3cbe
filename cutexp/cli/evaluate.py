"""Score each row of settings, and name each limit that it breaks. Writes CSV to standard output."""

import sys
from typing import Any

import numpy as np

from cutexp.cli.terminal import Parser
from cutexp.errors import InputError, StudyError
from cutexp.files.catalog import Catalog
from cutexp.files.plain import for_terminal
from cutexp.problems.assessment import find_breaches
from cutexp.problems.baseline import variable_values
from cutexp.problems.loading import find_problem
from cutexp.problems.problem import Problem
from cutexp.problems.schema import number_text
from cutexp.support.csv_text import csv_text
from cutexp.tables.reader import read_table
from cutexp.tables.table import Table


def run(arguments: list[str]) -> int:
    parser = Parser("evaluate", __doc__)
    parser.add_argument("problem", metavar="PROBLEM", help="a name or a problem file")
    parser.add_table("POINTS", "a column for each variable")
    parser.add_argument(
        "--set",
        action="extend",
        nargs="+",
        default=[],
        metavar="NAME=VALUE",
        help="change a constant",
    )
    parser.add_config_dir()
    given = parser.parse_args(arguments)
    for setting in given.set:
        if "=" not in setting:
            raise InputError(f"--set {setting}: write NAME=VALUE, such as dt=8.")
    constants = dict(setting.split("=", 1) for setting in given.set)
    problem = find_problem(given.problem, constants, Catalog(given.config_dir))
    table = read_table(given.table, problem.variables, given.sheet, given.decimal)
    text = csv_text(_scored_rows(problem, table))
    sys.stdout.write(for_terminal(text) if sys.stdout.isatty() else text)
    return 0


def _scored_rows(problem: Problem, table: Table) -> list[list[Any]]:
    values = variable_values(problem, table)
    rows = table.complete_rows(values)
    values = values[rows]
    try:
        outputs = problem.simulate(values)
    except Exception as error:  # the user's own code
        raise StudyError(f"The simulator failed: {type(error).__name__}: {error}") from error
    computed = [name for name in problem.columns if name not in problem.variables]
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
