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
    parser.add_table("TABLE", "the cuts so far, for a problem with `measured`", option="--trials")
    parser.add_config_dir()
    given = parser.parse_args(arguments)
    if given.table and given.budget is not None:
        parser.error("a card from --trials takes no --budget")
    changes = conditions_and_changes(given)
    problem = load_as_asked(given.problem, changes, given.extrapolate, Catalog(given.config_dir))
    warn_of_bare_numbers(problem, given)
    wish = wish_of(given)
    if given.table:
        from cutexp.planning.solving import solve_trials

        card = solve_trials(problem, wish, given.table, given.sheet, given.decimal, given.seed)
    else:
        card = solve(problem, wish, given.budget, given.seed)
    code = print_cards([card], given.json)
    save_page(given.page, [(problem, card)])
    return code
