"""Reads a program's outputs from JSON, CSV or any text."""

import csv
import json
import math
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from cutexp.errors import InputError, suggest
from cutexp.files.text import decode, read_bytes
from cutexp.simulators.failure import CallError
from cutexp.simulators.schema import OutputSource

MAX_BYTES = 500_000_000
MOST_TITLE_LINES = 1_000


def read_output(name: str, reading: OutputSource, folder: Path, printed: Path) -> float:
    path = folder / reading.file if reading.file else printed
    source = reading.file or "its standard output"
    if not path.is_file():
        raise CallError(f"the program wrote no {source}")
    try:
        if reading.pattern:
            text = _text(path).replace("\r\n", "\n")
            found = re.findall(reading.pattern, text, re.MULTILINE)
        elif reading.column or (not reading.key and path.suffix.lower() in (".csv", ".tsv")):
            found = _column(_text(path), reading.column or name)
        else:
            found = _in_json(_text(path), reading.key or name)
        if not found:
            raise ValueError("nothing matches the pattern" if reading.pattern else "it has none")
        return _taken(found, reading.take)
    except (ValueError, csv.Error) as error:
        reason = str(error).replace(str(path), source).rstrip(".")
        raise CallError(f"cannot read {name} from {source}: {reason}") from None


def _text(path: Path) -> str:
    content = read_bytes(path, MAX_BYTES)
    try:
        return decode(content, str(path))
    except InputError:  # a solver's log may mix encodings, and its numbers are ASCII in all
        return content.decode("latin-1")


def _column(text: str, header: str) -> list[str]:
    """Not by the reader of people's tables, which leaves out rows that look like summaries."""
    lines, seen = text.splitlines(), list[str]()
    for at, line in enumerate(lines[:MOST_TITLE_LINES]):
        mark = next((mark for mark in "\t;," if mark in line), " ")
        headers = _cells(line.lstrip("#% "), mark)
        seen = seen or headers
        if headers.count(header) > 1:
            raise ValueError(f"it has two columns '{header}'")
        if header in headers:
            body = (row for row in lines[at + 1 :] if not row.startswith(("#", "%")))
            rows = [cells for row in body if any(cells := _cells(row, mark))]
            if any(len(row) < len(headers) or any(row[len(headers) :]) for row in rows):
                raise ValueError("a row does not have a cell for each column")
            cells = [row[headers.index(header)] for row in rows]
            return cells if mark == "," else [cell.replace(",", ".") for cell in cells]
    raise ValueError(f"it has no column '{header}'. {suggest(header, seen)}")


def _cells(line: str, mark: str) -> list[str]:
    (cells,) = csv.reader([line.strip(" ") or '""'], delimiter=mark, skipinitialspace=True)
    return [cell.strip() for cell in cells]


def _in_json(text: str, key: str) -> list[Any]:
    node = _document(text)
    if not isinstance(node, dict | list):
        return [node]
    for part in [key] if isinstance(node, dict) and key in node else key.split("."):
        if isinstance(node, list):
            node = {str(at): item for at, item in enumerate(node)}
        if not isinstance(node, dict) or part not in node:
            known = node if isinstance(node, dict) else []
            raise ValueError(f"it has no key '{part}'. {suggest(part, known)}")
        node = node[part]
    return node if isinstance(node, list) else [node]


def _document(text: str) -> Any:
    """The whole text, or else the last object that begins a line of a program's chatter."""
    with suppress(ValueError):
        return json.loads(text)
    found, end = None, 0
    for start in re.finditer(r"^\{", text, re.MULTILINE):
        with suppress(ValueError):
            if start.start() >= end:
                found, end = json.JSONDecoder().raw_decode(text, start.start())
    if found is None:
        raise ValueError("it is not JSON. Give a 'pattern' or a 'column'")
    return found


def _taken(found: list[Any], take: str) -> float:
    if take in ("first", "last"):
        return _number(found[0 if take == "first" else -1])
    numbers = [_number(value) for value in found]
    if any(map(math.isnan, numbers)):
        return math.nan
    return max(numbers) if take == "max" else min(numbers)


def _number(value: Any) -> float:
    if value is None:
        return math.nan
    if isinstance(value, int | float):
        return float(value)
    # Fortran writes 1.5D+03, and leaves the letter out of 1.5-103.
    text = re.sub(r"(?<=[\d.])[dD](?=[-+\d])|(?<=\d)(?=[-+]\d{3}$)", "e", str(value).strip())
    try:
        return float(text)
    except ValueError:
        raise ValueError(f"{str(value)[:40]!r} is not a number") from None
