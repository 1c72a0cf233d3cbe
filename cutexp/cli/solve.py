"""Search a problem, and print what to set on the machine."""

from cutexp.cli.cards import (
    add_card_options,
    conditions_and_changes,
    print_cards,
    save_page,
    warn_of_bare_numbers,
    wish_of,
)
from cutexp.cli.changes import add_set
from cutexp.cli.terminal import Parser
from cutexp.files.catalog import Catalog
from cutexp.solving.narrowing import load_as_asked
from cutexp.solving.solve import solve


def run(arguments: list[str]) -> int:
    parser = Parser("solve", __doc__)
    parser.add_argument("problem", metavar="PROBLEM", help="a name or a problem file")
    add_set(parser)
    add_card_options(parser)
    parser.add_argument("--budget", type=int, help="evaluations (default: 20000 for formulas)")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_config_dir()
    given = parser.parse_args(arguments)
    changes = conditions_and_changes(given)
    problem = load_as_asked(given.problem, changes, given.extrapolate, Catalog(given.config_dir))
    warn_of_bare_numbers(problem, given)
    card = solve(problem, wish_of(given), given.budget, given.seed)
    code = print_cards([card], given.json)
    save_page(given.page, [(problem, card)])
    return code
