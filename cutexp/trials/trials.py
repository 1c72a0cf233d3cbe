"""Trials: the cuts of a table, in the units and the choices that a model or a problem uses."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from cutexp.expressions.formula import is_name
from cutexp.problems.problem import Problem
from cutexp.support.arrays import Flags, Floats, Ints
from cutexp.support.wording import with_unit
from cutexp.tables.names import split_unit

LEAST_RESULTS = 3  # that a response needs before it is modelled
# What may shift the results, though nobody sets it: the block, and what drift is counted in.
BLOCK = "block"
CLOCKS = ("minute on the edge", "cut on the edge", "cut")


@dataclass(frozen=True)
class Column:
    """An input or a response."""

    name: str  # in formulas
    unit: str = ""
    labels: Sequence[str] = ()  # a category's choices; its values are places in this list
    asked: str = ""  # as the user named it
    header: str = ""  # in the table
    stem: str = ""  # of its dummy variables' names, where its own name would not do

    @classmethod
    def named(cls, asked: str) -> "Column":
        """A column of which only the name is known."""
        word = _word(split_unit(asked)[0])
        names = (word, f"{word}_", f"x_{word}") if word else ()
        return cls(next(filter(is_name, names), "x"), asked=asked)

    @classmethod
    def of(cls, problem: Problem, name: str) -> "Column":
        variable = problem.spec.variables.get(name)
        labels = (variable and variable.labels) or ()
        return cls(name, problem.spec.unit_of(name), labels, name, name, f"_{name}_is")

    @property
    def title(self) -> str:
        return with_unit(self.name, self.unit)

    def text(self, value: float) -> str:
        return self.labels[int(value)] if self.labels else f"{value:.7g}"

    def cell(self, value: float) -> float | str:
        return self.labels[int(value)] if self.labels else float(value)

    @property
    def dummies(self) -> list[str]:
        """A dummy variable for each choice, which is 1 where that choice is made, else 0."""
        stem = self.stem or self.name
        names = [f"{stem}_{_word(label)}" for label in self.labels]
        if len(set(names)) == len(names) and all(is_name(n) and n[-1] != "_" for n in names):
            return names
        return [f"{stem}_choice_{at + 1}" for at in range(len(names))]


@dataclass(frozen=True)
class Trials:
    """A row for each set of readings, so replicates that stood side by side share a line.

    A row is *sound* if it has a result, and *pending* if it has none and did not fail.
    """

    inputs: list[Column]
    responses: list[Column]
    settings: Floats  # a column for each input
    measured: Floats  # a column for each response; NaN where it is missing
    failed: Flags
    lines: Ints  # each row's number in its file
    nuisances: dict[str, Floats] = field(default_factory=dict)  # by BLOCK and the keys of CLOCKS

    def __len__(self) -> int:
        return len(self.lines)

    def only(self, rows: Flags | Ints) -> "Trials":
        parts = ("settings", "measured", "failed", "lines")
        nuisances = {name: values[rows] for name, values in self.nuisances.items()}
        return replace(
            self, nuisances=nuisances, **{part: getattr(self, part)[rows] for part in parts}
        )

    @property
    def has_result(self) -> Flags:
        return np.asarray(np.isfinite(self.measured).any(axis=1))

    @property
    def sound(self) -> "Trials":
        return self.only(self.has_result)

    @property
    def made(self) -> "Trials":
        return self.only(self.has_result | self.failed)

    @property
    def pending(self) -> "Trials":
        return self.only(~(self.has_result | self.failed))

    @property
    def cuts(self) -> int:
        return len(np.unique(self.lines))

    @property
    def lacking(self) -> list[str]:
        """The responses that have too few results for a model."""
        counts = zip(self.responses, np.isfinite(self.measured).sum(axis=0), strict=True)
        return [column.name for column, count in counts if count < LEAST_RESULTS]

    def varied(self) -> "Trials":
        """Without the inputs and choices that the sound trials never varied or made.

        A row that needs one of those is left out.
        """
        sound, inputs, columns = self.sound.settings, [], []
        kept = np.ones(len(self), np.bool_)
        varies = np.ptp(sound, axis=0) > 0
        varies[0] |= not varies.any()  # a model needs an input
        for at, column in enumerate(self.inputs):
            used, values = np.unique(sound[:, at]), self.settings[:, at]
            if column.labels or not varies[at]:
                kept &= np.isin(values, used)
            if column.labels:
                column = replace(column, labels=[column.text(code) for code in used])
                values = np.searchsorted(used, values).astype(np.float64)
            if varies[at]:
                inputs.append(column)
                columns.append(values)
        return replace(self, inputs=inputs, settings=np.column_stack(columns)).only(kept)

    @property
    def names(self) -> list[str]:
        """What a fitted formula may use: each numeric input, and each category's dummies."""
        return [name for column in self.inputs for name in column.dummies or [column.name]]

    @property
    def spans(self) -> list[range]:
        """Each input's places among `names`."""
        ends = np.cumsum([0, *(len(column.labels) or 1 for column in self.inputs)])
        return list(map(range, ends[:-1], ends[1:]))

    @property
    def categorical(self) -> list[bool]:
        return [bool(column.labels) for column in self.inputs]

    @property
    def categories(self) -> list[range]:
        return [span for span, one in zip(self.spans, self.inputs, strict=True) if one.labels]

    def with_dummies(self, settings: Floats) -> Floats:
        """A column for each of `names`."""
        return np.column_stack(
            [
                values[:, None] == np.arange(len(column.labels)) if column.labels else values
                for column, values in zip(self.inputs, settings.T, strict=True)
            ]
        ).astype(np.float64)


def _word(text: str) -> str:
    return re.sub(r"\W+", "_", unicodedata.normalize("NFKC", text)).strip("_")
