"""Numbers as programs print them, and the quoting of a line in an error."""

import re
from typing import Any

QUOTED = 80  # characters of a line


def as_number(value: Any) -> float:
    if value is None:
        return float("nan")
    if isinstance(value, int | float):
        return float(value)
    # Fortran writes 1.5D+03, and leaves the letter out of 1.5-103.
    text = re.sub(r"(?<=[\d.])[dD](?=[-+\d])|(?<=\d)(?=[-+]\d{3}$)", "e", str(value).strip())
    try:
        return float(text)
    except ValueError:
        raise ValueError(f"{str(value)[:40]!r} is not a number") from None


def quoted(lines: list[str], at: int) -> str:
    return f"line {at + 1} ({lines[at].strip()[:QUOTED]!r})"
