"""Numbers as people type them, with a decimal point or a decimal comma."""

import math
import re
from collections.abc import Iterable
from typing import Literal

Mark = Literal[".", ","]

MISSING = {"", "-", "--", "—", "–", "?", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none"}
_SPACES = " \u00a0\u202f\u2009'’"
_TIDY = str.maketrans("−–－．，", "---.,")
_EXPONENT = r"(?:[eE][-+]?\d+)?"
_PATTERNS = {
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{_SPACES}{other}]\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        + _EXPONENT
    )
    for mark, other in ((".", ","), (",", "."))
}
_GROUPING = re.compile(rf"[{_SPACES}.,]")
_CURRENCY = re.compile(r"^[$€£] ?(?=[\d.,])")  # a spreadsheet's format, and no part of the number
# Only an inch's fractions in their lowest terms, since 3/12 may be a date and 45/55 a mixture.
_FRACTION = re.compile(r"(?:(\d{1,3})[ -])?(\d?[13579])/(2|4|8|16|32|64)")


def is_missing(text: str) -> bool:
    return text.lower() in MISSING


def read_number(text: str, mark: Mark) -> float | None:
    """None if `text` is no finite number with this decimal mark."""
    if len(text) < 100 and text.replace(mark, "", 1).isdecimal():  # as most cells are
        return float(text.replace(",", "."))
    text = _CURRENCY.sub("", text.translate(_TIDY))
    if (found := _FRACTION.fullmatch(text)) and int(found[2]) < int(found[3]):
        return int(found[1] or 0) + int(found[2]) / int(found[3])
    if not _PATTERNS[mark].fullmatch(text):
        return None
    whole, _, fraction = text.partition(mark)
    digits = _GROUPING.sub("", whole)
    value = float(f"{digits}.{fraction}" if mark in text else digits)
    return value if math.isfinite(value) else None


def is_number(text: str) -> bool:
    return read_number(text, ".") is not None or read_number(text, ",") is not None


def marks_shown(cells: Iterable[str]) -> set[Mark]:
    """The decimal marks that some cell proves. `1,234` proves neither, and `0,25` the comma."""
    shown: set[Mark] = set()
    for cell in set(cells):
        point, comma = read_number(cell, "."), read_number(cell, ",")
        if (point is None) != (comma is None):
            shown.add("." if comma is None else ",")
    return shown
