"""Write a run sheet: the trial cuts to make, in random order, with columns for their results."""

import sys
from pathlib import Path

from cutexp.cli.changes import add_set, changes_of
from cutexp.cli.terminal import Parser, command
from cutexp.files.catalog import Catalog
from cutexp.files.plain import for_terminal
from cutexp.planning.designs import DESIGNS
from cutexp.planning.plan import START, plan
from cutexp.planning.run_sheet import FAILED, RunSheet
from cutexp.problems.loading import find_problem
from cutexp.support.wording import counted, with_unit


def run(arguments: list[str]) -> int:
    parser = Parser("plan", __doc__)
    parser.add_argument("problem", metavar="PROBLEM", help="a name or a problem file")
    parser.add_argument(
        "--out", type=Path, metavar="FILE", help="a new .csv or .xlsx (default: standard output)"
    )
    parser.add_argument(
        "--design",
        default=START,
        help=f"{START} (the default, for `next`), {', '.join(DESIGNS)}, or an array such as L27",
    )
    parser.add_argument("--count", type=int, help="runs of the start (default: variables + 3)")
    parser.add_argument("--levels", type=int, help="of factorial (default: 2) and taguchi (3)")
    parser.add_argument("--seed", type=int, default=0, help="of the order, and of the start")
    add_set(parser)
    parser.add_config_dir()
    given = parser.parse_args(arguments)
    problem = find_problem(given.problem, changes_of(given), Catalog(given.config_dir))
    sheet = plan(problem, given.design, given.count, given.levels, given.seed)
    if given.out is None:
        print_sheet(sheet)
        return 0
    sheet.write_new(given.out)
    lines = [f"Wrote {counted(len(sheet), 'run')} to {given.out}.", *sheet.notes]
    if problem.outputs:
        settings, results = (
            ", ".join(with_unit(name, sheet.units[name]) for name in names)
            for names in (problem.variables, problem.outputs)
        )
        again = [word for folder in given.config_dir for word in ("--config-dir", folder)]
        again += ["--set", *given.set] if given.set else []
        lines += [
            f"Set {settings}, and fill in {results}.",
            f"If a cut fails, write why under '{FAILED}'. Then:",
            f"  {command('next', given.problem, given.out, *again)}",
        ]
    print(for_terminal("\n".join(lines)))
    return 0


def print_sheet(sheet: RunSheet) -> None:
    """The notes go to standard error, so that the rest is a table."""
    sys.stdout.write(for_terminal(sheet.csv()) if sys.stdout.isatty() else sheet.csv())
    sys.stdout.flush()
    for note in sheet.notes:
        print(for_terminal(note), file=sys.stderr)
