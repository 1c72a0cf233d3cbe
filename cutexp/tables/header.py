"""Finds the rows that head a table, and the columns that the table spans."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

from cutexp.errors import InputError
from cutexp.tables.cells import Cell, Row, cell_at, is_numeric, is_word, mostly_numeric, text_of
from cutexp.tables.grid import MAX_TITLE_ROWS, CellGrid
from cutexp.tables.names import candidates, mentioned
from cutexp.tables.units import bracketed, is_unit, may_be_unit

MOST_NAMES = 20  # that are looked for
MOST_ABOVE, MOST_BELOW = 2, 3  # further rows of a header
SAMPLE = 30  # rows that show what a column holds


@dataclass(frozen=True)
class Header:
    first: int  # places among the grid's rows
    main: int  # the row with most names
    end: int  # the first row below it
    span: range  # the columns about the wanted ones, up to an empty one on each side


def find_header(grid: CellGrid, wanted: Sequence[str]) -> Header:
    rows, wanted = grid.rows, wanted[:MOST_NAMES]
    texts = [[text_of(cell) for cell in cells] for _, cells in rows[:MAX_TITLE_ROWS]]
    found = [{name for name in wanted if mentioned(name, row)} for row in texts]
    main = _main_row(rows, found)
    _check_is_header(grid, main, texts, found[main], wanted)
    span = _span(rows, main, wanted)
    first, end = main, main + 1
    while main - first < MOST_ABOVE and first and _heads(grid, first - 1, span):
        first -= 1
    while end - main <= MOST_BELOW and end < len(rows) and _continues(rows, first, end, span):
        end += 1
    return Header(first, main, end, span)


def _main_row(rows: list[Row], found: list[set[str]]) -> int:
    """The row with most wanted names in and about it, and then with most words."""

    def merit(at: int) -> tuple[int, int, int]:
        near = set().union(*found[max(0, at - 1) : at + 3]) if found[at] else set()
        words = sum(not is_numeric(cell) and cell != "" for cell in rows[at][1])
        return len(near), len(found[at]), words

    best = max(range(len(found)), key=merit)
    for at in range(best + 1, len(found)):  # a title may name the columns too
        if any(map(is_numeric, rows[at][1])):
            break
        best = at if len(found[at]) >= len(found[best]) > 0 else best
    return best


def _check_is_header(
    grid: CellGrid, main: int, texts: list[list[str]], found: set[str], wanted: Sequence[str]
) -> None:
    if len(found) == 1 < len(wanted):
        for column in zip_longest(*texts, fillvalue=""):
            if all(mentioned(name, column) for name in wanted):
                raise InputError(
                    f"{grid.source} has its names down a column. Turn the table, so that each "
                    "trial is a row: in a spreadsheet, copy it and paste it transposed."
                )
    cells = grid.rows[main][1]
    numbered = main == 0 and wanted and all(name in texts[0] for name in wanted)
    named = any(is_word(name) for name in found)
    titled = not named and sum(cell != "" for cell in cells) == 1 < len(wanted)
    if titled and main + 1 < len(grid.rows) and len(grid.rows[main + 1][1]) > len(cells):
        cells = grid.rows[main + 1][1]
    if not (named or numbered) and 2 * sum(map(is_numeric, cells)) >= len(cells):
        raise InputError(
            f"{grid.source}: the header is missing. Add a first row that names each column."
        )


def _span(rows: list[Row], main: int, wanted: Sequence[str]) -> range:
    near = [cells for _, cells in rows[main : main + MOST_BELOW + 2]]
    width = max(map(len, near))
    gaps = [at for at in range(width) if all(cell_at(cells, at) == "" for cells in near)]
    blocks = [
        range(a + 1, b) for a, b in zip([-1, *gaps], [*gaps, width], strict=True) if b > a + 1
    ]
    heads = [[*map(text_of, cells)] for _, cells in rows[max(0, main - 1) : main + 3]]
    names = [
        {name for name in wanted for row in heads if mentioned(name, row[block.start : block.stop])}
        for block in blocks
    ]
    every = set().union(*names)
    whole = [block for block, own in zip(blocks, names, strict=True) if own == every]
    held = whole or [block for block, own in zip(blocks, names, strict=True) if own]
    return range(held[0].start, held[-1].stop) if held else range(width)


def _heads(grid: CellGrid, at: int, span: range) -> bool:
    """Whether a row above the header is part of it, rather than a title."""
    (line, cells), (next_line, below) = grid.rows[at : at + 2]
    filled = [column for column in span if cell_at(cells, column) != ""]
    if next_line > line + 1 or not filled or (grid.delimiter == " " and len(cells) != len(below)):
        return False
    if any(is_numeric(cells[column]) or text_of(cells[column])[-1] == ":" for column in filled):
        return False
    return filled != [span.start]


def _continues(rows: list[Row], first: int, at: int, span: range) -> bool:
    """Whether a row below the header is part of it: units, symbols, or the parts of a group."""
    cells, above = rows[at][1], rows[at - 1][1]
    own = {column: cell_at(cells, column) for column in span if cell_at(cells, column) != ""}
    later = [row for _, row in rows[at + 1 : at + SAMPLE] if any(map(is_numeric, row))]
    under = {column: [cell_at(row, column) for row in later] for column in span}
    numeric = {column for column in span if mostly_numeric(under[column])}
    words = {column: str(cell) for column, cell in own.items() if is_word(cell)}
    if any(word in under[column] for column, word in words.items() if column not in numeric):
        return False  # a trial's level
    units = [word for word in words.values() if is_unit(word) or bracketed(word)]
    if numbers := {column for column, cell in own.items() if is_numeric(cell)}:
        grouped = len(numbers) > 1 and bool(numeric - numbers) and _is_group(above, numbers)
        return grouped or sum(words.get(column) in units for column in numeric) > len(numbers)
    if len(words) > 2 and len(set(words.values())) == 1 and not units:
        return False  # a first trial that says `failed` throughout
    if not later:
        return 2 * len(units) > len(words)
    if list(words) == [span.start] and len(span) > 1:  # the title of a section, or one unit
        word = words[span.start]
        return bool(units) or may_be_unit(word) or word == cell_at(rows[first][1], span.start)
    return bool(numeric & set(words))


def _is_group(above: list[Cell], columns: set[int]) -> bool:
    """Whether each of these columns shares its heading with a neighbour, as repeats 1, 2, 3 do."""

    def joins_left(column: int) -> bool:
        same = cell_at(above, column) in ("", cell_at(above, column - 1))
        same |= cell_at(above, column - 1) == ""  # the heading is centred
        return same and {column - 1, column} <= columns

    return all(joins_left(column) or joins_left(column + 1) for column in columns)


def names_again(cells: list[Cell], wanted: Sequence[str]) -> bool:
    texts = [text_of(cell) for cell in cells]
    return bool(wanted) and all(candidates(name, texts) for name in wanted[:MOST_NAMES])
