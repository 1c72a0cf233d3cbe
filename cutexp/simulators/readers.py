"""Reads a program's outputs from JSON, a table or any text. What is ambiguous fails the call."""

import csv
import math
import re
from pathlib import Path, PurePath
from typing import Any

from cutexp.errors import InputError
from cutexp.files.text import decode, read_bytes
from cutexp.simulators.failure import CallError
from cutexp.simulators.json_output import key_values
from cutexp.simulators.printed import as_number
from cutexp.simulators.schema import OutputSource, Simulator
from cutexp.simulators.table_output import column_values

MAX_BYTES = 500_000_000


def read_outputs(simulator: Simulator, folder: Path, printed: Path) -> list[float]:
    shared = {name for group in sharing_json(simulator) for name in group}
    return [
        read_output(name, simulator.read.get(name, OutputSource()), folder, printed, name in shared)
        for name in simulator.outputs
    ]


def sharing_json(simulator: Simulator) -> list[list[str]]:
    """The groups of outputs that a program writes under different keys of the same JSON."""
    keys: dict[str | None, dict[str, str]] = {}
    for name in simulator.outputs if simulator.command else ():
        reading = simulator.read.get(name, OutputSource())
        if not reading.pattern and not _is_table(reading):
            keys.setdefault(reading.file, {})[name] = reading.key or name
    return [list(group) for group in keys.values() if len(set(group.values())) > 1]


def read_output(
    name: str, reading: OutputSource, folder: Path, printed: Path, shared: bool = False
) -> float:
    """`shared`: other outputs are read from the same JSON."""
    path = folder / reading.file if reading.file else printed
    source = reading.file or "its standard output"
    if not path.is_file():
        raise CallError(f"the program wrote no {source}")
    try:
        # A bare CR ends a line too, unless the pattern looks for it.
        ends = r"\r\n" if re.search(r"\r|\\r", reading.pattern or "") else r"\r+\n?"
        text = re.sub(ends, "\n", _text(path))
        if reading.pattern:
            found = re.findall(reading.pattern, text, re.MULTILINE)
        elif _is_table(reading):
            found = column_values(text, reading.column or name, reading.take)
        else:
            found = key_values(text, reading.key or name, reading.take, shared)
        if not found:
            raise ValueError("nothing matches the pattern" if reading.pattern else "it has none")
        return _taken(found, reading.take)
    except (ValueError, csv.Error) as error:
        reason = str(error).replace(str(path), source).rstrip(".")
        raise CallError(f"cannot read {name} from {source}: {reason}") from None


def _is_table(reading: OutputSource) -> bool:
    suffix = PurePath(reading.file or "").suffix.lower()
    return bool(reading.column) or (not reading.key and suffix in (".csv", ".tsv"))


def _text(path: Path) -> str:
    content = read_bytes(path, MAX_BYTES)
    try:
        return decode(content, str(path))
    except InputError:  # a solver's log may mix encodings, and its numbers are ASCII in all
        return content.decode("latin-1")


def _taken(found: list[Any], take: str) -> float:
    if take in ("first", "last"):
        return as_number(found[0 if take == "first" else -1])
    numbers = [as_number(value) for value in found]
    if any(map(math.isnan, numbers)):
        return math.nan
    return max(numbers) if take == "max" else min(numbers)
