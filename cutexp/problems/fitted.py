"""The sections of a problem file that `fit` writes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from pydantic import Field

from cutexp.problems.fields import Name, Text
from cutexp.problems.graph import Graph, Node
from cutexp.support.validation import Schema

if TYPE_CHECKING:
    from cutexp.problems.schema import ProblemFile

WEAK_R2 = 0.5


class FittedModel(Schema):
    model: str
    runs: int
    training_r2: float
    cv_r2: float
    cv_rmse: float
    column: Text = ""

    def caution(self, name: str) -> str:
        if self.cv_r2 <= 0:
            return (
                f"No model predicts {name} better than its mean does (cross-validated "
                f"R² = {self.cv_r2:.2f}). Settings optimised on it mean nothing."
            )
        if self.cv_r2 < WEAK_R2:
            return (
                f"The model of {name} is weak, and not much better than its mean: it explains "
                f"{self.cv_r2:.0%} of the variation in new trials."
            )
        return ""


class FittedSections(Schema):
    fitted: dict[Name, FittedModel] = Field(default_factory=dict)
    extrapolate: bool = False


@dataclass(frozen=True)
class Definition:
    """A name that data defines, where a formula would be too long."""

    needs: list[str]
    build: Callable[[Graph, Mapping[str, Node]], Node]


def definitions(spec: "ProblemFile") -> dict[str, Definition]:
    return {}


def constraints(spec: "ProblemFile") -> dict[str, str]:
    return {}


def digested(spec: "ProblemFile") -> Any:
    """What of these sections can change a result."""
    return None
