"""Print what to set on the machine, from a study's runs and the reference solver's points."""

from cutexp.analysis.recommending import problems_of, recommend
from cutexp.cli.cards import add_card_options, print_cards, wish_of
from cutexp.cli.changes import add_set, changes_of
from cutexp.cli.terminal import Parser
from cutexp.study.store import Store


def run(arguments: list[str]) -> int:
    parser = Parser("recommend", __doc__)
    parser.add_argument("study", metavar="STUDY", help="its folder or name")
    parser.add_argument("--problem", help="which one, if the study has several")
    add_set(parser)
    add_card_options(parser)
    given = parser.parse_args(arguments)
    store, wish, changes = Store.find(given.study), wish_of(given), changes_of(given)
    problems = problems_of(store, given.problem, only_one=given.json)
    cards = [recommend(store, key, wish, changes, given.extrapolate) for key in problems]
    return print_cards(cards, given.json)
