"""A file's cells before they are understood, and the limits on their number."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from cutexp.errors import InputError
from cutexp.tables.cells import Cell, Row, cell_at

MAX_BYTES = 50_000_000
MAX_ROWS = 200_000
MAX_COLUMNS = 2_000
MAX_CELLS = 25_000_000  # as many as the largest text file can fill
MAX_MERGED_CELLS = 2_000_000
MAX_TITLE_ROWS = 50


class Merge(NamedTuple):
    """Rows as the file numbers them, and columns from 0. Both ends are included."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass
class CellGrid:
    source: str
    rows: list[Row] = field(default_factory=list)  # those that hold something, less empty ends
    lengths: dict[int, int] = field(default_factory=dict)  # by row, with the empty ends
    delimiter: str | None = None  # None for a workbook
    merges: list[Merge] = field(default_factory=list)
    copies: set[tuple[int, int]] = field(default_factory=set)  # filled from a merged cell above

    @classmethod
    def of(
        cls, rows: Iterable[tuple[int, Sequence[Cell]]], source: str, delimiter: str | None = None
    ) -> "CellGrid":
        grid, widest = cls(source, delimiter=delimiter), 0
        for line, given in rows:
            cells = list(given) if given.count("") < len(given) else []
            while cells and cells[-1] == "":
                cells.pop()
            if len(cells) > MAX_COLUMNS:
                raise InputError(
                    f"{source}, row {line}: more than the limit of {MAX_COLUMNS:,} columns."
                )
            if cells:
                grid.rows.append((line, cells))
                grid.lengths[line], widest = len(given), max(widest, len(cells))
            if len(grid.rows) > MAX_ROWS + MAX_TITLE_ROWS:
                raise too_long(source)
            if widest * len(grid.rows) > MAX_CELLS:
                raise InputError(f"{source} spans more than the limit of {MAX_CELLS:,} cells.")
        if not grid.rows:
            raise InputError(f"{source} is empty.")
        return grid

    def merge(self, merges: Iterable[Merge]) -> None:
        """Fills each merged cell down its first column, and empties the cells that it hides."""
        lines, covered = [line for line, _ in self.rows], 0
        for merge in merges:
            rows = self.rows[bisect_left(lines, merge.top) : bisect_right(lines, merge.bottom)]
            if not rows or merge.left >= MAX_COLUMNS:
                continue
            self.merges.append(merge)
            value = cell_at(rows[0][1], merge.left) if rows[0][0] == merge.top else ""
            for line, cells in rows:
                cells.extend([""] * (merge.left + 1 - len(cells)))
                width = len(cells[merge.left : merge.right + 1])
                cells[merge.left : merge.right + 1] = [value] + [""] * (width - 1)
                if line > merge.top:
                    self.copies.add((line, merge.left))
                if (covered := covered + width) > MAX_MERGED_CELLS:
                    raise InputError(
                        f"{self.source} has more than the limit of {MAX_MERGED_CELLS:,} "
                        "merged cells."
                    )


def too_long(source: str) -> InputError:
    return InputError(f"{source} has more than the limit of {MAX_ROWS:,} rows.")
