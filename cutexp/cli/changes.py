"""The option `--set NAME=VALUE`."""

import argparse

from cutexp.cli.terminal import Parser
from cutexp.errors import InputError


def add_set(parser: Parser) -> None:
    parser.add_argument(
        "--set",
        action="extend",
        nargs="+",
        default=[],
        metavar="NAME=VALUE",
        help="change a constant, or hold a variable at a value",
    )


def changes_of(given: argparse.Namespace) -> dict[str, str]:
    for setting in given.set:
        if "=" not in setting:
            raise InputError(f"--set {setting}: write NAME=VALUE, such as dt=8.")
    pairs = (setting.split("=", 1) for setting in given.set)
    return {name.strip(): value.strip() for name, value in pairs}
