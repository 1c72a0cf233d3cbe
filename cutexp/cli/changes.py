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
    return pairs_of(given.set, "--set")


def pairs_of(settings: list[str], option: str) -> dict[str, str]:
    for before, setting in zip(["", *settings], settings, strict=False):
        if "=" not in setting:
            unit = f', or quote a value with its unit: "{before} {setting}"' if before else ""
            raise InputError(f"{option} {setting}: write NAME=VALUE, such as dt=8{unit}.")
    pairs = (setting.split("=", 1) for setting in settings)
    return {name.strip(): value.strip() for name, value in pairs}
