"""Propose the next trial cuts, from a run sheet as filled in so far. Prints them as CSV."""

from cutexp.cli.changes import add_set, changes_of
from cutexp.cli.plan import print_sheet
from cutexp.cli.terminal import Parser
from cutexp.files.catalog import Catalog
from cutexp.planning.next_cuts import CAUTIOUS, propose
from cutexp.problems.loading import find_problem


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
    wishes = (given.count, given.cautious, given.limit, given.append)
    cuts = propose(problem, given.table, *wishes, given.sheet, given.decimal, given.seed)
    print_sheet(cuts)
    return 0 if len(cuts) else 1
