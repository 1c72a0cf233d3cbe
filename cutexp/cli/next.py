"""Propose the next trial cuts, from a run sheet as filled in so far. Prints them as CSV."""

from cutexp.cli.changes import add_set, changes_of
from cutexp.cli.plan import print_sheet
from cutexp.cli.terminal import Parser
from cutexp.errors import InputError
from cutexp.files.catalog import Catalog
from cutexp.planning.filled_sheet import open_sheet
from cutexp.planning.next_cuts import CAUTIOUS, append, next_cuts
from cutexp.problems.loading import find_problem
from cutexp.solving.narrowing import with_limits
from cutexp.support.wording import counted


def run(arguments: list[str]) -> int:
    parser = Parser("next", __doc__)
    parser.add_argument("problem", metavar="PROBLEM", help="a problem file with `measured`")
    parser.add_table("TABLE", "the run sheet")
    parser.add_argument("--count", type=int, default=1, help="cuts to propose (default: 1)")
    parser.add_argument(
        "--cautious",
        type=float,
        nargs="?",
        const=CAUTIOUS,
        metavar="CHANCE",
        help=f"keep each cut's chance of breaking a limit under this ({CAUTIOUS} if not given)",
    )
    parser.add_argument("--append", action="store_true", help="add the cuts to the sheet, a CSV")
    parser.add_argument(
        "--limit", action="append", default=[], help='such as "Ra <= 1.6"; may be repeated'
    )
    parser.add_argument("--seed", type=int, default=0)
    add_set(parser)
    parser.add_config_dir()
    given = parser.parse_args(arguments)
    problem = find_problem(given.problem, changes_of(given), Catalog(given.config_dir))
    for limit in given.limit:
        problem.read_limits(limit, "--limit")
    problem = with_limits(problem, given.limit)
    table = open_sheet(problem, given.table, given.sheet, given.decimal)
    cuts = next_cuts(problem, table, given.count, given.cautious, given.seed)
    if given.append and len(cuts):
        try:
            append(given.table, problem, table, cuts)
        except InputError:
            print_sheet(cuts)  # for the user to add by hand
            raise
        cuts.notes.append(f"Added {counted(len(cuts), 'cut')} to {given.table}.")
    print_sheet(cuts)
    return 0 if len(cuts) else 1
