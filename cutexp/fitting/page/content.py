"""What the trial report is made from: plain arrays, and a way to predict."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

from cutexp.support.arrays import Flags, Floats
from cutexp.support.text_table import TextTable
from cutexp.support.wording import with_unit


@dataclass(frozen=True)
class Factor:
    name: str
    unit: str = ""
    labels: Sequence[str] | None = None  # of a category, whose settings are places in this list

    @property
    def title(self) -> str:
        return with_unit(self.name, self.unit)

    def text(self, value: float) -> str:
        return self.labels[int(value)] if self.labels else f"{value:.7g}"


@dataclass(frozen=True)
class FittedResponse:
    name: str
    unit: str
    goal: Literal["minimize", "maximize"] | None  # None where it is only limited
    settings: Floats  # a row a reading, repeats too, and a column a factor
    measured: Floats
    lines: Sequence[int]  # each reading's row in the file
    model: str
    predict: Callable[[Floats], Floats]  # the chosen model, at rows such as those of `settings`
    held_out: Floats  # each reading's cross-validated prediction
    formula: str = ""
    candidates: TextTable | None = None  # the models that competed
    cautions: Sequence[str] = ()
    validation: tuple[Floats, Floats] | None = None  # measured and predicted
    error: float | None = None  # the root mean square to expect of a new trial

    @property
    def title(self) -> str:
        return with_unit(self.name, self.unit)


@dataclass(frozen=True)
class TrialReport:
    name: str
    source: str  # the table's name
    factors: Sequence[Factor]
    responses: Sequence[FittedResponse]
    cautions: Sequence[str] = ()  # on the table and the design
    tried: Callable[[Floats], Flags] | None = None  # which settings lie in the tried region
