"""Sorts the rows below a header into trials and all else: notes, and other tables."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from cutexp.errors import InputError
from cutexp.tables.cells import (
    Cell,
    Row,
    cell_at,
    column_letters,
    is_numeric,
    is_word,
    mostly_numeric,
    text_of,
)
from cutexp.tables.grid import CellGrid
from cutexp.tables.header import SAMPLE, Header, names_again
from cutexp.tables.vocabulary import DITTO_MARKS, is_summary_label

_SPLIT_DECIMAL = re.compile(r"(?:^|,)[-+]?\d+,\d+(?:,|$)")


@dataclass(frozen=True)
class Body:
    grid: CellGrid
    header: Header
    span: range  # up to the last column that has a name
    wanted: Sequence[str]
    needed: list[int]  # the columns that were found for them
    warn: Callable[[str], None]

    def rows(self) -> list[Row]:
        rows = self._without_asides()
        self._check_widths(rows)
        return self._without_numbering(rows)

    def filled_down(self, rows: list[Row]) -> list[Row]:
        """With the settings that a row shares with the one above."""
        for column in self.needed:
            for (_, above), (_, cells) in pairwise(rows):
                if cells[column] in DITTO_MARKS:
                    cells[column] = above[column]
        self._fill_blocks(rows)
        if not self.grid.copies or len(self.needed) < max(2, len(self.wanted)):
            return rows
        # Where the response is merged too, the rows under it hold no further reading.
        new = [r for r in rows if any((r[0], at) not in self.grid.copies for at in self.needed)]
        if len(new) < len(rows):
            self.warn(
                f"{self.grid.source}: {len(rows) - len(new)} row(s) have only merged cells in the "
                "needed columns. Each merged block counts once."
            )
        return new

    def _own(self, cells: list[Cell]) -> list[Cell]:
        own = cells[self.span.start : self.span.stop]
        return own + [""] * (len(self.span) - len(own))

    def _without_asides(self) -> list[Row]:
        grid, header = self.grid, self.header
        heads = [self._own(cells) for _, cells in grid.rows[header.first : header.end]]
        rows = [
            row for row in grid.rows[header.end :] if self._own(row[1]).count("") < len(self.span)
        ]
        sample = [self._own(cells) for _, cells in rows[:SAMPLE]]
        numeric = [
            at for at, column in enumerate(zip(*sample, strict=True)) if mostly_numeric(column)
        ]
        last = next(
            (line for line, cells in rows[::-1] if any(map(is_numeric, self._own(cells)))), 0
        )
        kept: list[Row] = []
        other: list[Row] = []  # the rows of another table
        resumed = False  # whether the header came again, just above
        for at, (line, cells) in enumerate(rows):
            own = self._own(cells)
            if own in heads:
                self._leave_table(other, kept)
                other, resumed = [], True
                continue
            first = text_of(next(cell for cell in own if cell != ""))
            words = 0 if any(map(is_numeric, own)) else sum(is_word(own[at]) for at in numeric)
            alone = own.count("") == len(own) - 1 and len(self.wanted) > 1
            apart = bool(kept) and line > kept[-1][0] + 1
            if resumed and words > 1 and kept:
                raise self._two_tables(line)
            resumed = False
            heads_summary = alone and kept and at == len(rows) - 2 and is_summary_label(first)
            mistyped = first[0].isdigit() and " " not in first
            is_title = alone and (words or is_word(own[0])) and not mistyped
            is_footnote = words and kept and line > last and len(self.wanted) > 1
            if other or (line < last and ((words > 1 and apart) or heads_summary)):
                other.append((line, own))
            elif first.startswith("# ") or is_title or is_footnote:
                self.warn(
                    f"{grid.source}, row {line} ('{first[:40]}') is no row of data, "
                    "and was left out."
                )
            else:
                kept.append((line, cells))
        self._leave_table(other, kept)
        return kept

    def _leave_table(self, other: list[Row], kept: list[Row]) -> None:
        if not other:
            return
        source, (line, head) = self.grid.source, other[0]
        if len(other) > min(3, len(kept)) and names_again(head, self.wanted):
            raise self._two_tables(line)
        self.warn(f"{source}, rows {line} to {other[-1][0]} are another table, and were left out.")

    def _two_tables(self, line: int) -> InputError:
        return InputError(
            f"{self.grid.source}, row {line} starts a second table with the same names, but "
            "another header. Give both one header, or keep one table."
        )

    def _check_widths(self, rows: list[Row]) -> None:
        """Cells that have slid into another column would be misread without a word."""
        grid, edge = self.grid, self.span.stop
        head_line, head = grid.rows[self.header.main]
        width = max(edge, len(head))
        full = max(width, grid.lengths[head_line])
        regular = [cells for line, cells in rows[: 10 * SAMPLE] if grid.lengths[line] <= full]
        wordy = [
            at for at in self.span if not any(is_numeric(cell_at(cells, at)) for cells in regular)
        ]
        for line, cells in rows:
            slid = grid.delimiter == " " and len(cells) != len(head)
            if grid.delimiter and len(cells) > width and grid.lengths[line] > full:
                slid |= cells[width] != "" and any(map(is_numeric, cells[width:]))
                slid |= bool(
                    grid.delimiter == ","
                    and regular
                    and any(is_numeric(cells[at]) for at in wordy)
                    and _SPLIT_DECIMAL.search(",".join(map(text_of, cells)))
                )
            if slid:
                raise InputError(
                    f"{grid.source}, row {line} has {len(cells)} cells, but the header in row "
                    f"{head_line} has {width}. Name every column, and quote cells that hold "
                    "the delimiter."
                )
            if len(cells) > edge and is_numeric(cells[edge]):
                raise InputError(
                    f"{grid.source}, row {line} has a number in column {column_letters(edge)}, "
                    "which has no name, so cells may have slid. Name that column, or leave an "
                    "empty one between it and the table."
                )

    def _without_numbering(self, rows: list[Row]) -> list[Row]:
        """Some standards put a row of 1, 2, 3... under the header, to number the columns."""
        if len(rows) < 5 or len(self.span) < 4:
            return rows
        texts, *rest = ([*map(text_of, self._own(cells))] for _, cells in rows[:SAMPLE])
        if texts != [str(at + 1) for at in range(len(texts))]:
            return rows
        whole = [
            all(cell.isdecimal() and int(cell) <= 3 * len(texts) for cell in column[1:])
            for column in zip(texts, *rest, strict=True)
        ]
        if 2 * sum(whole) > len(whole):
            return rows  # levels of a design, or points to score
        self.warn(f"{self.grid.source}, row {rows[0][0]} numbers the columns, and was left out.")
        return rows[1:]

    def _fill_blocks(self, rows: list[Row]) -> None:
        """Merged settings that were saved as text: given in every k-th row, and in no other."""
        given = {
            column: [at for at, (_, cells) in enumerate(rows) if cells[column] != ""]
            for column in sorted(self.needed)
        }
        blocks = []
        for column, places in given.items():
            if len(places) == len(rows):
                break
            step = len(rows) // max(1, len(places))
            if len(places) < 2 or places != list(range(0, len(rows), step)) or len(rows) % step:
                return
            blocks.append((column, step))
        else:
            return
        for column, step in blocks:
            for at, (_, cells) in enumerate(rows):
                cells[column] = rows[at - at % step][1][column]
        if blocks:
            letters = ", ".join(column_letters(column) for column, _ in blocks)
            self.warn(
                f"{self.grid.source}: column {letters} has one value for each block of rows. "
                "Its empty cells were filled from above."
            )
