"""What a cell holds."""

from collections.abc import Iterable
from functools import lru_cache

from cutexp.tables.numbers import is_missing, is_number
from cutexp.tables.units import split_quantity

Cell = str | float  # a spreadsheet's numbers arrive as numbers
Row = tuple[int, list[Cell]]  # its number in the file, and its cells


def text_of(cell: Cell) -> str:
    return cell if isinstance(cell, str) else repr(cell).removesuffix(".0")


def cell_at(cells: list[Cell], column: int) -> Cell:
    return cells[column] if 0 <= column < len(cells) else ""


@lru_cache(maxsize=4096)
def is_numeric(cell: Cell) -> bool:
    """A number, with or without a unit."""
    if not isinstance(cell, str) or cell.replace(".", "", 1).isdecimal():
        return True
    return is_number(split_quantity(cell)[0])


def is_word(cell: Cell) -> bool:
    return isinstance(cell, str) and not is_numeric(cell) and not is_missing(cell)


def mostly_numeric(cells: Iterable[Cell]) -> bool:
    kinds = [is_numeric(cell) for cell in cells if not is_missing(text_of(cell))]
    return 2 * sum(kinds) > len(kinds)


def column_letters(column: int) -> str:
    """As a spreadsheet names it: A for 0, AA for 26."""
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)
