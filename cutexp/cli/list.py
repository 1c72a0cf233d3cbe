"""Show the problems, algorithms and experiments."""

from pathlib import Path

from cutexp.cli.terminal import Parser, say, show_table
from cutexp.errors import InputError
from cutexp.files.catalog import Catalog
from cutexp.files.places import CONF
from cutexp.files.yaml_file import read_yaml
from cutexp.support.text_table import TextTable

SUITE = "suite/"
GROUPS = {
    "problem": "problem=NAME",
    "algorithm": "algorithm=NAME",
    "experiment": "+experiment=NAME",
}


def run(arguments: list[str]) -> int:
    parser = Parser("list", __doc__)
    parser.add_config_dir()
    catalog = Catalog(parser.parse_args(arguments).config_dir)
    for group, usage in GROUPS.items():
        say(f"{group.capitalize()}s ({usage})", "bold")
        rows = _rows(catalog, group)
        show_table(TextTable(["", ""], rows, (0, 1)))
        say()
    say(f"The built-in files, to copy and change, are in {CONF}")
    return 0


def _rows(catalog: Catalog, group: str) -> list[list[str]]:
    names = sorted(catalog.options(group))
    suite = [name for name in names if name.startswith(SUITE)]
    rows = [[name, _description(catalog.find(group, name))] for name in names if name not in suite]
    if suite:
        rows.append(
            [f"{SUITE}...", f"{len(suite)} problems with known answers, such as {suite[0]}"]
        )
    return rows


def _description(path: Path) -> str:
    try:
        return str(read_yaml(path).get("description", ""))
    except InputError as error:
        return f"(unreadable: {error})"
