"""Splits delimited text into cells, finding out which delimiter it has."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice

from cutexp.errors import InputError
from cutexp.tables.cells import is_numeric
from cutexp.tables.names import mentioned

DELIMITERS = ("\t", ";", "|", ",", " ")  # on a tie the earlier wins: commas may be decimal
SAMPLE = 100  # rows that decide
_DECLARED = re.compile(r'"?sep=(.)"?[^\w\n]*\n', re.IGNORECASE)  # Excel's first line
_BRACKETED = r"\([^)]{0,40}\)|\[[^\]]{0,40}\]"
# A word or a quoted text, with any unit in brackets that follows it.
_SPACED = re.compile(rf'"([^"]*)"|(\S+(?:\s+(?:{_BRACKETED}))?)')

Row = tuple[int, list[str]]  # its line number and cells


def split_rows(text: str, source: str, wanted: Sequence[str]) -> tuple[Iterator[Row], str]:
    text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a\0")
    if declared := _DECLARED.match(text):
        return _rows("\n" + text[declared.end() :], declared[1], source), declared[1]
    delimiter = max(DELIMITERS, key=lambda one: _fit(text[:1_000_000], one, wanted))
    return _rows(text, delimiter, source), delimiter


def _rows(text: str, delimiter: str, source: str) -> Iterator[Row]:
    if delimiter == " ":
        for line, content in enumerate(io.StringIO(text), 1):
            cells = [quoted or bare for quoted, bare in _SPACED.findall(content)]
            units = re.findall(f"{_BRACKETED}|-", content)
            yield line, units if "".join(units).split() == ["".join(content.split())] else cells
        return
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if any(
                cell.count("\n") and cell.count(delimiter) >= max(2, len(cells)) for cell in cells
            ):
                raise csv.Error("a quotation mark is never closed")
            yield line, [cell.strip() for cell in cells]
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{source}, row {line}: {error}.") from None


def _fit(text: str, delimiter: str, wanted: Sequence[str]) -> tuple[int, float, bool]:
    """How well a delimiter reads the text: the names it finds, then rows of one width."""
    sample = []
    try:
        for _, cells in islice((row for row in _rows(text, delimiter, "") if any(row[1])), SAMPLE):
            sample.append(cells)
    except InputError:
        pass  # reported once the delimiter is chosen
    if not sample:
        return 0, 0.0, False
    found = max(sum(bool(mentioned(name, cells)) for name in wanted[:20]) for cells in sample[:30])
    width, _ = Counter(map(len, sample)).most_common(1)[0]
    regular = sum(len(cells) == width and any(map(is_numeric, cells)) for cells in sample)
    headed = any(len(cells) == width and not any(map(is_numeric, cells)) for cells in sample)
    return found, headed * regular / len(sample), width > 1
