"""The sheets of xls and ods files, read by calamine in a process of its own.

calamine makes room for every cell between a sheet's corners, and ends its process if it cannot.
A file of a few hundred bytes can ask for gigabytes.
"""

import json
import subprocess
import sys
import zipfile
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any
from xml.parsers import expat

from cutexp.errors import InputError
from cutexp.tables.cells import Row
from cutexp.tables.grid import MAX_CELLS, Merge

MAX_MEMORY = 1_000_000_000
MAX_SECONDS = 120
_TABLE = "urn:oasis:names:tc:opendocument:xmlns:table:1.0 "

SheetParts = tuple[str, Callable[[], Iterable[Row]], Callable[[], Iterable[Merge]]]


def sheets(content: bytes, source: str) -> list[SheetParts]:
    """Each one's title, rows and merged cells."""
    script = Path(__file__).with_name("calamine_process.py")
    # -P, or numbers.py beside the script would hide Python's own.
    command = [sys.executable, "-P", str(script), str(MAX_MEMORY), str(MAX_CELLS)]
    try:
        done = subprocess.run(command, input=content, capture_output=True, timeout=MAX_SECONDS)
    except subprocess.TimeoutExpired:
        raise InputError(f"{source} takes more than the limit of {MAX_SECONDS} s.") from None
    answer: dict[str, Any] = (
        json.loads(done.stdout) if done.returncode == 0 else {"too_large": True}
    )
    if "locked" in answer or ("error" in answer and _is_encrypted(content)):
        raise InputError(f"{source} has a password. Save a copy without it.")
    if "error" in answer:
        raise ValueError(answer["error"])
    if "too_large" in answer:
        raise InputError(
            f"{source} is damaged, or spans more than the limit of {MAX_CELLS:,} cells or "
            f"{MAX_MEMORY / 1e9:g} GB. Copy the table into a new file."
        )
    return [
        (title, partial(map, tuple, rows), partial(map, Merge._make, merges))
        for title, rows, merges in answer["sheets"]
    ]


def _is_encrypted(content: bytes) -> bool:
    return "EncryptedPackage".encode("utf-16-le") in content


def ods_merges(archive: zipfile.ZipFile, title: str) -> list[Merge]:
    """calamine gives none for ods."""
    merges: list[Merge] = []
    inside, line, next_line, column = False, 0, 1, 0

    def start(tag: str, attributes: dict[str, Any]) -> None:
        nonlocal inside, line, next_line, column

        def count(what: str) -> int:
            return int(attributes.get(f"{_TABLE}number-{what}", 1))

        tag = tag.removeprefix(_TABLE)
        if tag == "table":
            inside = attributes.get(f"{_TABLE}name") == title
        elif inside and tag == "table-row":
            line, next_line, column = next_line, next_line + count("rows-repeated"), 0
        elif inside and tag in ("table-cell", "covered-table-cell"):
            down, across = count("rows-spanned"), count("columns-spanned")
            if down * across > 1:
                merges.append(Merge(line, column, line + down - 1, column + across - 1))
            column += count("columns-repeated")

    parser = expat.ParserCreate(namespace_separator=" ")
    parser.StartElementHandler = start
    with archive.open("content.xml") as part:
        parser.ParseFile(part)
    return merges
