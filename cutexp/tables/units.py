"""Tells a unit from a name or a symbol. A library of units would take `a` and `Ra` for units."""

import re
import unicodedata
from functools import lru_cache

from cutexp.tables.numbers import is_number

LONGEST_UNIT = 24
_LETTERS = "N s m g h W K J A V L l с м г ч Н"  # each is also some quantity's symbol
_WORDS = """
    mm cm dm km um μm nm micron microns in inch inches ft mil thou uin μin " mm2 mm3 cm2 cm3 m2 m3
    in2 in3 ms us μs sec secs seconds min mins minutes hr hrs hours rpm rps sfm ipm ipr ipt sfpm
    fpm mmpm rev tr hz khz mhz kn mn dan kgf lbf lb lbs n·m n.m n-m n·mm ncm pa kpa mpa gpa bar psi
    ksi kw mw hp kj wh kwh kv mv mg kg ml lpm gpm °c °f ° deg degc degree degrees rad mrad % ‰ wt%
    vol% ppm db hrc hrb hb hv bhn pcs $ € £ мм см мкм мин сек об кн квт вт мпа град 毫米 微米 分钟
"""
_KNOWN = set(_WORDS.split())
_COUNTED = {"1", "u", "r", "z", "t", "tooth", "zahn", "dent", "giri", "giro", "dev", "dak", "зуб"}
_PARTS = _KNOWN | _COUNTED | set(_LETTERS.lower().split())
_BRACKETS = re.compile(r"\((.*)\)|\[(.*)\]")
_QUANTITY = re.compile(r"([-+−]?[\d.,][\d.,\s'’-]*?(?:[eE][-+]?\d+|/\d+)?)(\s*)([^\d\s.,].*)")


def spelling(unit: str) -> str:
    """The same for `µm`, `um` and `μM`."""
    text = unicodedata.normalize("NFKC", unit.replace("º", "°")).casefold()
    return re.sub(r"[\s^]|\.$", "", text).replace("μ", "u").replace("−", "-")


@lru_cache(maxsize=4096)
def is_unit(text: str) -> bool:
    """Whether `text` can only be a unit."""
    if len(text) > LONGEST_UNIT:
        return False
    if (plain := spelling(text)) in _KNOWN:
        return True
    parts = [part.rstrip(".") for part in re.split(r"[/·⋅*]|-1$", plain)]
    if len(parts) == 1 or plain in ("s/n", "n/a"):
        return False
    if "/" in plain and parts[0] in _KNOWN | {"m", "м"} and all(map(str.isalpha, parts[1:])):
        return True  # per turn or per tooth, in any language
    return all(part in _PARTS for part in parts if part) and any(map(str.isalpha, parts))


def may_be_unit(text: str) -> bool:
    return text in _LETTERS.split() or is_unit(text)


def bracketed(text: str) -> str | None:
    found = _BRACKETS.fullmatch(text.translate(str.maketrans("（）［］", "()[]")))
    return (found[1] or found[2] or "").strip() if found else None


def split_quantity(cell: str) -> tuple[str, str]:
    """`0.4 mm` is `0.4` in `mm`. Any other cell comes back whole: `316L` is a steel."""
    if cell[-1:].isdigit() and "m" not in cell:
        return cell, ""
    found = _QUANTITY.fullmatch(cell) if len(cell) < 2 * LONGEST_UNIT else None
    if found and is_number(found[1]):
        number, space, unit = found.groups()
        if is_unit(unit) or (may_be_unit(unit) and (space or unit in "Nsmgh")):
            return number, unit
    return cell, ""
