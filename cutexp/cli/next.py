"""Propose the next trial cuts, from a run sheet as filled in so far. Prints them as CSV."""

from cutexp.cli.plan import print_sheet
from cutexp.cli.problem_options import problem_parser
from cutexp.planning.next_cuts import CAUTIOUS, NextRequest, next_cuts


def run(arguments: list[str]) -> int:
    parser = problem_parser("next", __doc__, extrapolate=False)
    parser.add_table("TABLE", "the run sheet", "trials")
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
    given = parser.parse_args(arguments)
    request = NextRequest.of("next", vars(given))
    cuts = next_cuts(request.load(given.problem), request)
    print_sheet(cuts)
    return 0 if len(cuts) else 1
