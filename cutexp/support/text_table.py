"""A table of text cells, for the terminal, a page or LaTeX."""

from dataclasses import dataclass


@dataclass(frozen=True)
class TextTable:
    headers: list[str]
    rows: list[list[str]]
    text_columns: tuple[int, ...] = (0,)  # set flush left; the others hold numbers
