"""Score each row of settings, and name each limit that it breaks. Writes CSV to standard output."""

from cutexp.cli.problem_options import problem_parser
from cutexp.cli.terminal import print_csv
from cutexp.solving.evaluating import evaluated
from cutexp.solving.request import ProblemRequest


def run(arguments: list[str]) -> int:
    parser = problem_parser("evaluate", __doc__)
    parser.add_table("POINTS", "a column for each variable")
    given = parser.parse_args(arguments)
    request = ProblemRequest.of("evaluate", vars(given))
    print_csv(evaluated(request.load(given.problem), given.table, request).csv())
    return 0
