"""What `solve` and `recommend` share: their options, and how a card is printed."""

import argparse
import json
from collections.abc import Sequence

from cutexp.card.choosing import Wish
from cutexp.card.content import Card
from cutexp.cli.terminal import Parser, say, show_table


def add_card_options(parser: Parser) -> None:
    parser.add_argument(
        "--limit", action="append", default=[], help='such as "wear <= 5"; may be repeated'
    )
    aim = parser.add_mutually_exclusive_group()
    aim.add_argument("--minimize", metavar="FORMULA", help="pick by this instead of the knee")
    aim.add_argument("--maximize", metavar="FORMULA")
    parser.add_argument(
        "--extrapolate", action="store_true", help="let a fitted problem leave its trials' region"
    )
    parser.add_argument(
        "--simulate",
        action="store_true",
        help="run the problem's simulator, to check rounded settings",
    )
    parser.add_argument("--json", action="store_true", help="for scripts")


def wish_of(given: argparse.Namespace) -> Wish:
    return Wish(given.limit, given.minimize, given.maximize, given.simulate)


def print_cards(cards: Sequence[Card], as_json: bool) -> int:
    """Returns the exit code."""
    for card in cards:
        if as_json:
            print(json.dumps(card.to_json(), indent=2))
            continue
        say(card.problem, "bold")
        say(card.reason)
        for title, table in card.tables():
            say(f"\n{title}", "bold")
            show_table(table)
        say()
        for note in card.notes:
            say(note)
    return 0 if all(card.feasible for card in cards) else 1
