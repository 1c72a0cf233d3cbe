"""Repeat a study from its folder alone, and say whether the bits agree. This runs its code."""

from functools import partial
from pathlib import Path

from cutexp.cli.findings import announce
from cutexp.cli.terminal import Parser, ProgressBar, say
from cutexp.repeating import repeat
from cutexp.study.overrides import parse_overrides
from cutexp.study.store import Store


def run(arguments: list[str]) -> int:
    parser = Parser("rerun", __doc__)
    parser.add_argument("study", metavar="STUDY", help="its folder or name")
    parser.add_argument(
        "settings", nargs="*", metavar="KEY=VALUE", help="where to run, such as cluster=none"
    )
    parser.add_argument("--out", type=Path, metavar="DIR", required=True, help="a new folder")
    given = parser.parse_intermixed_args(arguments)
    original, overrides = Store.find(given.study), parse_overrides(given.settings, False)
    try:
        with ProgressBar() as progress:
            study, found = repeat(
                original, given.out, overrides, progress, partial(announce, progress)
            )
    except KeyboardInterrupt as stop:
        stop.add_note("Run the same command again to resume.")
        raise
    say(f"\n{found.answer}", "bold")
    if study.reused:
        say(f"{study.reused:,} of them were made by an earlier rerun into this folder.")
    say(f"Results    {study.folder}")
    return 0 if found.agrees else 1
