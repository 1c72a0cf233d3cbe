"""Each column's header, other names and unit, from a header of one row or several."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from cutexp.tables.cells import cell_at, column_letters, text_of
from cutexp.tables.grid import CellGrid
from cutexp.tables.header import SAMPLE, Header
from cutexp.tables.names import candidates, header_parts, split_unit
from cutexp.tables.numbers import is_missing
from cutexp.tables.units import bracketed, is_unit, may_be_unit
from cutexp.tables.vocabulary import SYMBOLS, may_be_summary_label, serial


@dataclass(frozen=True)
class Heading:
    header: str = ""
    aliases: tuple[str, ...] = ()
    unit: str = ""


def read_headings(grid: CellGrid, header: Header, wanted: Sequence[str]) -> list[Heading]:
    rows, main = grid.rows[header.first : header.end], header.main - header.first
    if grid.delimiter == " ":  # an empty cell leaves no trace, so only full rows line up
        rows = [row if len(row[1]) == len(rows[main][1]) else (row[0], []) for row in rows]
    body = [cells for _, cells in grid.rows[header.end : header.end + SAMPLE]]
    width = max(header.span.stop, *map(len, body), *(len(cells) for _, cells in rows))
    levels = [
        [" ".join(text_of(cell_at(cells, column)).split()) for column in range(width)]
        for _, cells in rows
    ]
    levels[main][0] = levels[main][0].removeprefix("#").strip() or levels[main][0]
    used = {column for cells in body for column, cell in enumerate(cells) if cell != ""}
    for depth, level in enumerate(levels):
        for column in range(width):
            repeated = depth and level[column] in (above[column] for above in levels[:depth])
            beside = depth != main and column not in header.span and not levels[main][column]
            if depth != main and (beside or level[column] in ("-", "–", "—") or repeated):
                level[column] = ""
            if depth != main and level[column].removesuffix(".0").isdecimal():
                level[column] = level[column].removesuffix(".0")
    units = [""] * width
    for depth in range(main + 1, len(levels)):
        take_units(levels[depth], levels[depth - 1], units, wanted)
    for depth, (line, _) in enumerate(rows):
        _spread_merged(grid, line, levels, depth, used)
        _spread_over_series(levels, depth)
        _spread_over_blanks(levels, depth)
    return headings_of(levels, main, units)


def headings_of(levels: list[list[str]], main: int, units: list[str]) -> list[Heading]:
    """`levels` are rows of names, with a group's name in each of its columns."""
    counts = [Counter(level) for level in levels]
    headings = []
    for column, unit in enumerate(units):
        texts = [level[column] for level in levels]
        parts = [text for text in dict.fromkeys(texts) if text]
        joined = " ".join(split_unit(part)[0] for part in parts)
        own = [
            texts[depth]
            for depth in (main, *range(len(levels)))
            if texts[depth] and counts[depth][texts[depth]] == 1
        ]
        shared = any(count[text] > 1 for count, text in zip(counts, texts, strict=True) if text)
        if len(parts) == 1 and shared and _has_named_sibling(levels, column):
            header = f"{joined} {column_letters(column)}"  # or the group's name would mean it alone
        elif len(parts) < 2:
            header = "".join(parts)
        elif own and not (shared and _needs_its_group(own[0])):
            header = own[0]
        else:
            header = " ".join(split_unit(part)[0] for part in parts[-2:])
        stated = [split_unit(part)[1] for part in reversed(parts)]
        unit = split_unit(header)[1] or unit or next(filter(may_be_unit, stated), "")
        inner = [name for part in parts if header_parts(name := split_unit(part)[0])[1]]
        names = [*parts, joined, *inner, *(header_parts(part)[1] for part in parts + inner)]
        aliases = [name for name in dict.fromkeys(names) if name and name != header]
        if aliases == [split_unit(header)[0]]:
            aliases = []
        headings.append(Heading(header, tuple(aliases), unit))
    return headings


def _has_named_sibling(levels: list[list[str]], column: int) -> bool:
    """Whether a neighbour has this column's one name, and another under it."""
    own = {level[column] for level in levels} - {""}
    beside = [at for at in (column - 1, column + 1) if 0 <= at < len(levels[0])]
    return any(own < {level[at] for level in levels} - {""} for at in beside)


def _needs_its_group(label: str) -> bool:
    """`2`, `Trial 2` and `mean` say nothing by themselves."""
    name = split_unit(label)[0]
    return bool(serial(name, True)) or may_be_summary_label(name)


def take_units(level: list[str], above: list[str], units: list[str], wanted: Sequence[str]) -> None:
    """Moves a row's units into `units`. `N` is a unit among units, and a symbol among symbols."""
    texts = [text for text in level if not is_missing(text)]
    sure = sum(is_unit(text) or bracketed(text) is not None for text in texts)
    likely = sure + sum(may_be_unit(text) and not is_unit(text) for text in texts)
    of_units = likely == len(texts) or (sure and 2 * likely >= len(texts))
    asked = {column for name in wanted for column in candidates(name, level)}
    given, inside = list(level), [bracketed(text) or text for text in texts]
    lettered = all(len(text) == 1 for text in inside) and not all(map(may_be_unit, inside))
    for column, text in enumerate(given):
        inner = bracketed(text)
        if text.lower() in ("min", "min.") and any(one.lower()[:3] == "max" for one in given):
            continue
        if inner is not None and (lettered or inner in SYMBOLS):
            level[column] = inner  # a symbol
            continue
        in_group = not above[column] or any(
            given[other] and above[other] in ("", above[column])
            for other in (column - 1, column + 1)
            if 0 <= other < len(given) and (other > column or above[other])
        )
        named = (column in asked or in_group or split_unit(text)[1]) and not may_be_unit(text)
        if text and (inner is not None or is_unit(text) or (of_units and not named)):
            units[column] = units[column] or (text if inner is None else inner).strip("- ")
            level[column] = ""


def _spread_merged(
    grid: CellGrid, line: int, levels: list[list[str]], depth: int, used: set[int]
) -> None:
    """A merged heading goes to each column under it that is in use. Bare ones are numbered."""
    level = levels[depth]
    for merge in grid.merges:
        if merge.top != line or not cell_at(list(level), merge.left):
            continue
        covered = range(merge.left, min(merge.right + 1, len(level)))
        labelled = {at for at in covered if any(below[at] for below in levels[depth + 1 :])}
        columns = [at for at in covered if at in used or at in labelled]
        name, level[merge.left] = level[merge.left], "" if columns else level[merge.left]
        for column in columns:
            level[column] = name
        if len(columns) > 1 and not labelled:
            levels.append(
                [str(columns.index(at) + 1) if at in columns else "" for at in range(len(level))]
            )


def _spread_over_series(levels: list[list[str]], depth: int) -> None:
    """One name anywhere above 1, 2, 3 heads them all."""
    level = levels[depth]
    for below in levels[depth + 1 : depth + 2]:
        series = [serial(text, True) for text in below]
        for start in (at for at, found in enumerate(series) if found and found[1] == 1):
            stem, stop = (series[start] or ("",))[0], start + 1
            while stop < len(series) and series[stop] == (stem, stop - start + 1):
                stop += 1
            if len(names := set(level[start:stop]) - {""}) == 1:
                level[start:stop] = [*names] * (stop - start)


def _spread_over_blanks(levels: list[list[str]], depth: int) -> None:
    """A group's name stands over its first column where merging was lost, as in a CSV."""
    level, lower = levels[depth], levels[depth + 1 :]
    for column in range(1, len(level)):
        labelled = any(below[column - 1] and below[column] for below in lower)
        same_group = all(above[column] == above[column - 1] for above in levels[:depth])
        if not level[column] and labelled and same_group:
            level[column] = level[column - 1]
