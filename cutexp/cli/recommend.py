"""Print what to set on the machine, from the pooled front of a study's runs."""

import json

from cutexp.analysis.pooled import pool_fronts, records_of, yardstick_of
from cutexp.card.card import Card, make_card
from cutexp.card.choosing import Wish
from cutexp.cli.terminal import Parser, say, show_table
from cutexp.errors import InputError, StudyError, suggest
from cutexp.study.store import Store


def run(arguments: list[str]) -> int:
    parser = Parser("recommend", __doc__)
    parser.add_argument("study", metavar="STUDY", help="its folder or name")
    parser.add_argument("--problem", help="which one, if the study has several")
    parser.add_argument(
        "--limit", action="append", default=[], help='such as "wear <= 5"; may be repeated'
    )
    aim = parser.add_mutually_exclusive_group()
    aim.add_argument("--minimize", metavar="FORMULA", help="pick by this instead of the knee")
    aim.add_argument("--maximize", metavar="FORMULA")
    parser.add_argument(
        "--simulate",
        action="store_true",
        help="run the problem's simulator, to check rounded settings",
    )
    parser.add_argument("--json", action="store_true", help="for scripts")
    given = parser.parse_args(arguments)
    store = Store.find(given.study)
    wish = Wish(given.limit, given.minimize, given.maximize, given.simulate)
    cards = [_card(store, problem, wish) for problem in _problems(store, given.problem, given.json)]
    for card in cards:
        if given.json:
            print(json.dumps(card.to_json(), indent=2))
        else:
            _show(card)
    return 0 if all(card.feasible for card in cards) else 1


def _problems(store: Store, label: str | None, only_one: bool) -> list[str]:
    keys = {title: key for key, title in store.manifest.problems.items()}
    if label is None and only_one and len(keys) > 1:
        raise InputError(f"The study has several problems. Give --problem. {suggest('', keys)}")
    if label is not None and label not in keys:
        raise InputError(f"The study has no problem '{label}'. {suggest(label, keys)}")
    return [keys[label]] if label else list(keys.values())


def _card(store: Store, problem: str, wish: Wish) -> Card:
    card = make_card(pool_fronts(yardstick_of(store, problem), records_of(store, problem)), wish)
    if card is None:
        raise StudyError(
            f"No run of {store.manifest.problems[problem]} has a result. See runs.csv."
        )
    return card


def _show(card: Card) -> None:
    say(card.problem, "bold")
    say(card.reason)
    for title, table in card.tables():
        say(f"\n{title}", "bold")
        show_table(table)
    say()
    for note in card.notes:
        say(note)
