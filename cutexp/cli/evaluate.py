"""Score each row of settings, and name each limit that it breaks. Writes CSV to standard output."""

import sys

from cutexp.cli.changes import add_set, changes_of
from cutexp.cli.terminal import Parser
from cutexp.files.catalog import Catalog
from cutexp.files.plain import for_terminal
from cutexp.problems.loading import find_problem
from cutexp.solving.evaluating import scored_rows
from cutexp.support.csv_text import csv_text
from cutexp.tables.reader import read_table


def run(arguments: list[str]) -> int:
    parser = Parser("evaluate", __doc__)
    parser.add_argument("problem", metavar="PROBLEM", help="a name or a problem file")
    parser.add_table("POINTS", "a column for each variable")
    add_set(parser)
    parser.add_config_dir()
    given = parser.parse_args(arguments)
    problem = find_problem(given.problem, changes_of(given), Catalog(given.config_dir))
    table = read_table(given.table, problem.variables, given.sheet, given.decimal)
    text = csv_text(scored_rows(problem, table))
    sys.stdout.write(for_terminal(text) if sys.stdout.isatty() else text)
    return 0
