"""Print what to set on the machine, from a study's runs and the reference solver's points."""

from dataclasses import replace

from cutexp.analysis.recommending import problem_asked, problems_of, recommend
from cutexp.card.wall import wall_chart
from cutexp.cli.cards import (
    add_card_options,
    conditions_and_changes,
    print_cards,
    save_page,
    show,
    warn_of_bare_numbers,
    wish_of,
)
from cutexp.cli.changes import add_set
from cutexp.cli.terminal import Parser
from cutexp.study.store import Store


def run(arguments: list[str]) -> int:
    parser = Parser("recommend", __doc__)
    parser.add_argument("study", metavar="STUDY", help="its folder or name")
    parser.add_argument(
        "--problem", help="which one, if the study has several: its label, or a word of it"
    )
    add_set(parser)
    add_card_options(parser)
    given = parser.parse_args(arguments)
    store, wish, changes = Store.find(given.study), wish_of(given), conditions_and_changes(given)
    keys = problems_of(store, given.problem, only_one=given.json or bool(wish.today))
    problems = [problem_asked(store, key, changes, given.extrapolate) for key in keys]
    warn_of_bare_numbers(problems[0], given)
    jobs = {one.name if one.spec.shop else None for one in problems}
    for_wall = len(problems) > 1 and len(jobs) == 1 and None not in jobs
    wish = replace(wish, explain=not for_wall)
    cards = [recommend(store, key, wish, changes, given.extrapolate) for key in keys]
    if for_wall:
        show(wall := wall_chart(cards))
        save_page(given.page, wall)
        return 0 if all(card.feasible for card in cards) else 1
    code = print_cards(cards, given.json)
    save_page(given.page, list(zip(problems, cards, strict=True)))
    return code
