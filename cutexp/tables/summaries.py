"""Finds rows of means, totals and the like: by their labels, their numbers and their place."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import SupportsFloat

import numpy as np

from cutexp.support.arrays import Floats
from cutexp.tables.cells import Cell, Row, is_numeric, is_word, mostly_numeric, text_of
from cutexp.tables.numbers import Mark, marks_shown, read_number
from cutexp.tables.units import split_quantity
from cutexp.tables.vocabulary import is_summary_label, may_be_summary_label

FOOT = 12  # the last rows, where a summary needs no label
MOST_COLUMNS = 60
MOST_COMPARISONS = 20_000_000  # of cells. Beyond these, labels and place decide.
MOST_UNMARKED = 5_000  # rows of a table in which numbers alone are searched
LEVELS = 5  # a column with more values holds measurements; a setting's mean may be a centre point
_STATISTICS: dict[str, Callable[[Floats], SupportsFloat]] = {
    "mean": np.mean,
    "sum": np.sum,
    "standard deviation": lambda values: np.std(values, ddof=1),
    "standard deviation ": np.std,
    "variance": lambda values: np.var(values, ddof=1),
    "standard error": lambda values: np.std(values, ddof=1) / np.sqrt(len(values)),
    "range": np.ptp,
    "count": len,
    "median": np.median,
    "least": np.min,
    "greatest": np.max,
}
_A_TRIAL_MAY_BE = ("median", "least", "greatest")
# All that a row with no mark may be, and how closely. A sweep from 0 ends near its range.
_UNMARKED = {"mean": 0.05, "sum": 1e-6, "standard deviation": 0.02, "count": 1e-6}
STALE = 0.1  # how far a mean may lie from the readings' own, as a share of their range


def without_summaries(
    rows: list[Row], span: range, needed: Sequence[int], source: str, warn: Callable[[str], None]
) -> list[Row]:
    """`rows` have one length. One that may be a trial or a summary stays, with a warning."""
    columns = [at for at in span if at < span.start + MOST_COLUMNS or at in needed]
    if span.start and any(cells[span.start - 1] != "" for _, cells in rows):
        columns.insert(0, span.start - 1)  # labels may stand in the margin
    sheet = _Sheet(
        [line for line, _ in rows],
        [[cells[at] for _, cells in rows] for at in columns],
        {columns.index(at) for at in needed if at in columns},
    )
    for at in sheet.suspects:
        verdict = sheet.judge(at)
        if verdict:
            label = next(filter(is_word, sheet.row(at)), None)
            named = "" if label is None else f" ('{text_of(label)[:40]}')"
            warn(f"{source}, row {rows[at][0]}{named} {verdict}.")
    return [row for at, row in enumerate(rows) if at not in sheet.dropped]


@dataclass
class _Sheet:
    lines: list[int]
    columns: list[list[Cell]]
    needed: set[int]
    dropped: set[int] = field(default_factory=set)
    compared: int = 0
    last_dropped: int = -1

    def row(self, at: int) -> list[Cell]:
        return [column[at] for column in self.columns]

    @cached_property
    def odd(self) -> dict[int, int]:
        """Rows with a word where the others have a number or a code, and that word's column."""
        found: dict[int, int] = {}
        for place, column in enumerate(self.columns):
            words = {cell for cell in set(column) if is_word(cell)}
            if not words:
                continue
            coded = {word for word in words if re.search(r"\d", str(word))}
            plain = sum(cell in words and cell not in coded for cell in column)
            filled = len(column) - column.count("")
            margin = place == 0 and 3 * filled < len(column)
            numeric = mostly_numeric(column[:1000])
            if (2 * plain < filled or margin) and (numeric or place not in self.needed):
                coded = {word for word in coded if not numeric or str(word)[0].isdigit()}
                labels = (words - coded) | set(filter(is_summary_label, map(str, coded)))
                found = {at: place for at, cell in enumerate(column) if cell in labels} | found
        return found

    @cached_property
    def suspects(self) -> list[int]:
        rows = set(self.odd) | set(range(len(self.lines))[-FOOT:])
        for column in self.columns:
            labels = {c for c in set(column) if is_word(c) and may_be_summary_label(str(c))}
            rows |= {at for at, cell in enumerate(column) if cell in labels} if labels else set()
        return sorted(rows | {at for at in range(len(self.lines)) if self._lacks_number(at)})

    def judge(self, at: int) -> str | None:
        if self._is_next_run(at):
            return self._judge_numbered(at)
        cells = self.row(at)
        words = [str(cell) for cell in cells if is_word(cell)]
        hinted = any(map(may_be_summary_label, words))
        marked = at in self.odd or hinted or self._lacks_number(at) or self._has_own_word(at)
        follows = at > 0 and self.last_dropped == at - 1
        if self._is_labelled(at) or (follows and marked and self._is_at_foot(at, hinted)):
            return self._drop(at, "is a summary")
        statistic, striking = self._statistic(at, marked or follows)
        apart = at > 0 and self.lines[at] > self.lines[at - 1] + 1
        if statistic in _A_TRIAL_MAY_BE and not (at in self.odd or hinted):
            statistic = statistic if follows and self._is_at_foot(at, True) else ""
        if statistic and not (marked or follows or self._no_trial_follows(at)):
            statistic = ""
        if statistic and (marked or follows or apart or striking or self._precedes_spread(at)):
            return self._drop(at, f"holds the {statistic} of other rows")
        if statistic and not self._is_repeated_setting(at):
            return f"equals the {statistic} of the rows above, but was read as a trial. Check it"
        complete = all(cells[place] != "" for place in self.needed)
        leading = self.odd.get(at, len(cells)) <= min(self.needed, default=0)
        if complete and leading and self.odd[at] not in self.needed:
            return "is labelled unlike the other rows, but was read as a trial. Check it"
        if apart and complete and self._starts_strange_block(at):
            return "and those below are unlike the rest, but were read as trials. Check them"
        if complete and at == len(self.lines) - 1 and self._may_be_stale_mean(at):
            return "lies near the mean of the rows above, but was read as a trial. Check it"
        return None

    def _judge_numbered(self, at: int) -> str | None:
        """Run numbers that were dragged too far may reach a last row of means."""
        if at == len(self.lines) - 1 < MOST_UNMARKED:
            found = _match(self._values[1:, at], self._ordinary[1:, :at], False, False)
            if found == ("mean", True):
                return self._drop(at, "holds the mean of other rows")
        return None

    def _no_trial_follows(self, at: int) -> bool:
        rest = [one for one in range(at + 1, len(self.lines)) if one not in self.odd]
        return all(
            _match(self._values[:, one], self._ordinary[:, :at], False, True) for one in rest
        )

    def _precedes_spread(self, at: int) -> bool:
        if at + 1 == len(self.lines):
            return False
        found = _match(self._values[:, at + 1], self._ordinary[:, :at], False, False)
        return found is not None and found[0] != "mean" and found[1]

    def _may_be_stale_mean(self, at: int) -> bool:
        """Means that were typed in stay as they were when a reading is corrected."""
        if not LEVELS < at < MOST_UNMARKED or len(self.needed) < 2:
            return False
        rows = self._ordinary[sorted(self.needed)]
        pairs = [(row[at], row[:at][~np.isnan(row[:at])]) for row in rows]
        if not all(len(c) and abs(v - c.mean()) <= STALE * np.ptp(c) for v, c in pairs):
            return False
        return self._lacks_number(at) or any(_is_finer(*pair) for pair in pairs)

    def _starts_strange_block(self, at: int) -> bool:
        """Whether, from here on, two needed columns never come within the range of those above."""
        if not LEVELS < at < MOST_UNMARKED:
            return False
        above, below = np.hsplit(self._ordinary[sorted(self.needed)], [at])
        low, high = np.fmin.reduce(above, axis=1), np.fmax.reduce(above, axis=1)
        return bool(((low > below.T) | (high < below.T)).all(axis=0).sum() > 1)

    def _drop(self, at: int, reason: str) -> str:
        self.dropped.add(at)
        self.last_dropped = at
        return f"{reason}, and was left out"

    def _is_at_foot(self, at: int, anyway: bool) -> bool:
        """Whether no ordinary row follows."""
        rest = range(at, len(self.lines))
        return len(rest) <= FOOT and (
            anyway
            or all(
                one in self.odd or self._lacks_number(one) or self._has_own_word(one)
                for one in rest
            )
        )

    def _is_labelled(self, at: int) -> bool:
        cells = self.row(at)
        first = next((place for place, cell in enumerate(cells) if cell != ""), 0)
        place = self.odd.get(at, first)
        label, leading = text_of(cells[place]), place == first
        if not is_word(label) or (place in self.needed and not (leading and at in self.odd)):
            return False
        if is_summary_label(label):
            return leading or not self._is_remark(place)
        alone = at in self.odd or self._has_own_word(at)
        return leading and alone and may_be_summary_label(label) and self._is_at_foot(at, False)

    def _is_remark(self, place: int) -> bool:
        return place > max(self.needed, default=0)

    @cached_property
    def _first_column(self) -> Counter[Cell]:
        return Counter(self.columns[0])

    def _lacks_number(self, at: int) -> bool:
        first = self.columns[0]
        if first[at] != "" or 4 * self._first_column[""] > len(first):
            return False
        return 0 not in self.needed or not any(map(is_numeric, first[at : at + FOOT]))

    def _has_own_word(self, at: int) -> bool:
        """Whether the first cell is a word that no other row has."""
        cell = self.columns[0][at]
        return is_word(cell) and self._first_column[cell] == 1 and (
            2 * len(self._first_column) <= len(self.lines) + FOOT // 2
            or may_be_summary_label(str(cell))
        )  # fmt: skip

    def _is_repeated_setting(self, at: int) -> bool:
        """A centre point is cut several times, and may well measure the mean."""
        settings = self._values[[len(set(column)) <= LEVELS for column in self.columns]]
        same = np.flatnonzero((settings == settings[:, [at]]).all(axis=0))
        return len(settings) > 0 and (len(same) > 2 or at - 1 in same or at + 1 in same)

    def _is_next_run(self, at: int) -> bool:
        """Whether the first column counts the trials, and counts this row too."""
        texts = [text_of(cell) for cell in self.columns[0][max(0, at - 3) : at + 1]]
        if len(texts) < 3 or not all(text.isdecimal() and len(text) < 10 for text in texts):
            return False
        return bool((np.diff([int(text) for text in texts]) == 1).all())

    @cached_property
    def _values(self) -> Floats:
        """A row for each column, with NaN for all but numbers."""
        return np.array([_numbers(column) for column in self.columns])

    @cached_property
    def _ordinary(self) -> Floats:
        values = self._values.copy()
        values[:, list(self.odd)] = np.nan
        return values

    def _statistic(self, at: int, marked: bool) -> tuple[str, bool]:
        """What the row holds of the others, and whether no trial would have such numbers."""
        count = len(self.lines)
        self.compared += count * len(self.columns)
        if self.compared > MOST_COMPARISONS or (count > MOST_UNMARKED and not marked):
            return "", False
        kept = np.delete(np.arange(count), [at, *self.dropped])
        above = kept[kept < at]
        groups = [above]
        if marked:
            ends = [one for one in self.dropped if one < above.max(initial=0)]
            groups += [kept, above[above > max(ends, default=-1)]]
        for rows in groups:
            if found := _match(
                self._values[:, at], self._ordinary[:, rows], at in self.odd, marked
            ):
                return found
        return "", False


def _match(row: Floats, others: Floats, labelled: bool, marked: bool) -> tuple[str, bool] | None:
    pairs = [(value, column[~np.isnan(column)]) for value, column in zip(row, others, strict=True)]
    pairs = [(value, column) for value, column in pairs if not np.isnan(value) and len(column) > 1]
    varied = [(value, column) for value, column in pairs if (column != value).any()]
    measured = [
        (value, column)
        for value, column in varied
        if (distinct := len(np.unique(column))) > LEVELS or (labelled and distinct == len(column))
    ]
    if not measured or len(varied) < (1 if marked else 2):
        return None
    with np.errstate(all="ignore"):
        for name, statistic in _STATISTICS.items():
            within = 0.1 if marked else _UNMARKED.get(name.strip())
            if name == "sum" and not marked and all(v <= 2 * c.max() for v, c in varied):
                continue  # a sweep that doubles
            if name == "count" and not marked and all(v == c.max() + 1 for v, c in varied):
                continue  # a sweep that counts from 0
            if within and all(_rounds_to(float(statistic(c)), v, within) for v, c in varied):
                outside = any(not column.min() <= value <= column.max() for value, column in varied)
                finer = any(_is_finer(value, column) for value, column in measured)
                return name.strip(), outside or finer
    return None


def _is_finer(value: float, column: Floats) -> bool:
    """Whether it has more decimals than any reading, and too many figures to match by chance."""
    decimals = _decimals(value)
    return decimals > max(map(_decimals, column[:100])) and abs(value) * 10**decimals >= 1000


def _rounds_to(exact: float, shown: float, within: float) -> bool:
    rounding = min(0.51 * 10.0 ** -_decimals(shown), within * abs(shown))
    return abs(exact - shown) <= rounding + 1e-9 * max(abs(exact), 1e-3)


def _decimals(value: float) -> int:
    return max(0, -int(Decimal(f"{value:.12g}").as_tuple().exponent))


def _numbers(column: list[Cell]) -> list[float]:
    typed = {cell: split_quantity(cell)[0] for cell in set(column) if isinstance(cell, str)}
    typed = {cell: text for cell, text in typed.items() if is_numeric(cell)}
    shown = marks_shown(list(typed.values())[:1000])
    commas = shown == {","} or (not shown and any("," in text for text in typed.values()))
    mark: Mark = "," if commas else "."
    known = {cell: read_number(text, mark) for cell, text in typed.items()}
    values = [known.get(cell) if isinstance(cell, str) else cell for cell in column]
    return [np.nan if value is None else value for value in values]
