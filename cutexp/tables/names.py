"""A column's names: how a header splits into name and unit, and which columns a name means."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

from cutexp.tables.vocabulary import SYMBOLS, serial

LONGEST_HEADER = 200  # that is searched for a unit
_WIDE_BRACKETS = str.maketrans("（）［］", "()[]")
_UNIT = re.compile(r"(.+?)\s*(?:\((.*)\)|\[(.*)\]|(?:,|\s/)\s+(.+))")
_SYMBOL_THEN_UNIT = re.compile(r"(\w+)(?:[)\]]\s*[(\[](.+)|\s*[(\[](.+)[)\]]|,\s+(.+))")


@lru_cache(maxsize=4096)
def header_parts(header: str) -> tuple[str, str, str]:
    """`Feed, f (mm/rev)` has the name `Feed`, the symbol `f` and the unit `mm/rev`."""
    short = len(header) <= LONGEST_HEADER
    found = _UNIT.fullmatch(header.translate(_WIDE_BRACKETS)) if short else None
    if not found:
        return header, "", ""
    rest = (found[2] or found[3] or found[4] or "").strip()
    if both := _SYMBOL_THEN_UNIT.fullmatch(rest):
        return found[1], both[1], both[2] or both[3] or both[4]
    return (found[1], rest, "") if rest in SYMBOLS else (found[1], "", rest)


def split_unit(header: str) -> tuple[str, str]:
    """`Feed (mm/rev)` is `Feed` in `mm/rev`."""
    name, _, unit = header_parts(header)
    return name, unit


@lru_cache(maxsize=4096)
def simplified(name: str) -> str:
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", name))


def candidates(
    name: str, headers: Sequence[str], aliases: Sequence[Sequence[str]] = ()
) -> list[int]:
    """The columns that `name` may mean. Case is ignored only where nothing else matches."""
    own = [(column, header) for column, header in enumerate(headers) if header]
    other = [(column, alias) for column, names in enumerate(aliases) for alias in names]
    for form in (str, simplified, _caseless):
        wanted = form(name)
        for offered in (own, other):
            whole = [column for column, text in offered if form(text) == wanted]
            bare = [column for column, text in offered if form(split_unit(text)[0]) == wanted]
            if wanted and (found := (whole or bare) if form is str else (bare or whole)):
                return sorted(set(found))
    return []


def numbered(name: str, headers: Sequence[str]) -> list[int]:
    """The columns such as `Ra1` and `Ra trial 2`, for `Ra`."""
    labels = [label_after(name, header) for header in headers]
    return [column for column, label in enumerate(labels) if label and serial(label, True)]


def label_after(name: str, header: str) -> str:
    """What follows `name` in a header, without the unit. Empty if it starts otherwise."""
    bare, symbol, unit = header_parts(header)
    start, text = _caseless(split_unit(name)[0]), _caseless(bare)
    if not start or not text.startswith(start):
        return ""
    return text.removeprefix(start) or symbol or unit


def mentioned(name: str, texts: Sequence[str]) -> list[int]:
    """The cells of a row that name this column or its repeats."""
    return candidates(name, texts) or numbered(name, texts)


def _caseless(name: str) -> str:
    return simplified(name).casefold()
