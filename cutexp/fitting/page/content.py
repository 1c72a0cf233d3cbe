"""What the trial report is made from: plain arrays, and a way to predict."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

from cutexp.models.outliers import Suspect
from cutexp.support.arrays import Flags, Floats
from cutexp.support.text_table import TextTable
from cutexp.support.wording import with_unit
from cutexp.trials.trials import Column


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
    suspects: Sequence[Suspect] | None = None  # None where the trials are too few to tell
    error: float | None = None  # the root mean square to expect of a new trial
    nearness: str = ""  # of the formula to the model
    raw: Floats | None = None  # `measured`, before blocks and drift were taken out
    blocks: Floats | None = None

    @property
    def title(self) -> str:
        return with_unit(self.name, self.unit)


@dataclass(frozen=True)
class TrialReport:
    name: str
    source: str  # the table's name
    factors: Sequence[Column]
    responses: Sequence[FittedResponse]
    cautions: Sequence[str] = ()  # on the table and the design
    tried: Callable[[Floats], Flags] | None = None  # which settings lie in the tried region
    terms: str = "quadratic"  # of the analysis of variance
    candidates: Floats | None = None  # settings all over the tried region, to look for an optimum
