"""The sections of a problem file that `fit` writes."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, Self

from pydantic import Field, model_validator

from cutexp.errors import InputError
from cutexp.problems.fields import Formula, Name, Text
from cutexp.problems.fitted_error import PredictionError
from cutexp.problems.fitted_kriging import KrigingSum
from cutexp.problems.formula import names_in, parse
from cutexp.problems.graph import Graph, Node
from cutexp.support.validation import Schema

if TYPE_CHECKING:
    from cutexp.problems.schema import ProblemFile

WEAK_R2 = 0.5
REGION = "tried region"  # how the names of its limits start


class FittedModel(Schema):
    model: str
    runs: int
    training_r2: float
    cv_r2: float
    cv_rmse: float
    column: Text = ""
    idle: list[Name] = Field(default_factory=list)  # inputs that showed no effect
    floor: float | None = None  # the least prediction, for a response that was never negative
    error: PredictionError | None = None
    kriging: KrigingSum | None = None  # in place of a formula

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

    def uncertainty(self, name: str) -> dict[str, Any]:
        """How one cut scatters about the prediction, as an entry of `uncertain`."""
        if self.error is None:
            return {"normal": repr(self.cv_rmse)}
        return {"lognormal" if self.error.log else "normal": error_name(name, one_cut=True)}


class Tried(Schema):
    cautions: list[Text] = Field(default_factory=list)
    region: dict[Text, Formula] = Field(default_factory=dict)  # each is at most 1 inside it
    inputs: list[Name]
    responses: list[Name]
    trials: list[list[float | str]]  # the row in the table, the number of rows, then the values

    @model_validator(mode="after")
    def _has_whole_trials(self) -> Self:
        for trial in self.trials:
            numbers = (*trial[:2], *trial[2 + len(self.inputs) :])
            whole = len(trial) == 2 + len(self.inputs) + len(self.responses)
            if not whole or any(isinstance(value, str) for value in numbers):
                raise ValueError(
                    "each trial needs its row, its number of rows, its inputs and its responses"
                )
        return self


class FittedSections(Schema):
    fitted: dict[Name, FittedModel] = Field(default_factory=dict)
    tried: Tried | None = None
    extrapolate: bool = False


@dataclass(frozen=True)
class Definition:
    """A name that data defines, where a formula would be too long."""

    needs: list[str]
    nodes: Callable[[Graph, Mapping[str, Node]], Node]

    def build(self, graph: Graph, names: Mapping[str, Node]) -> Node:
        for name in self.needs:
            if name not in names:
                raise InputError(
                    f"The fitted models need '{name}', which the problem file lacks. To fix an "
                    "input at one value, make it a constant, or use --set."
                )
        return self.nodes(graph, names)


def error_name(response: str, one_cut: bool) -> str:
    """Of the deviation of one cut about the prediction, or of the mean of many."""
    return f"{response}_{'cut' if one_cut else 'model'}_error"


def reach_names(spec: "ProblemFile") -> dict[str, str]:
    """The name of each part of the region, by its title."""
    titles = spec.tried.region if spec.tried else {}
    return {title: f"region_reach_{at + 1}" for at, title in enumerate(titles)}


def definitions(spec: "ProblemFile") -> dict[str, Definition]:
    found = {}
    for name, model in spec.fitted.items():
        if model.kriging:
            needs = _names(model.kriging.formulas, f"fitted.{name}.kriging")
            found[name] = Definition(needs, model.kriging.node)
        if model.error:
            needs = [name, *_names(model.error.terms, f"fitted.{name}.error")]
            for one_cut in (True, False):
                build = partial(model.error.node, response=name, one_cut=one_cut)
                found[error_name(name, one_cut)] = Definition(needs, build)
    for title, name in reach_names(spec).items():
        assert spec.tried is not None
        tree = parse(spec.tried.region[title], f"tried.region.{title}")
        found[name] = Definition(names_in(tree), partial(_formula, tree))
    return found


def constraints(spec: "ProblemFile") -> dict[str, str]:
    parts = {} if spec.extrapolate else reach_names(spec)
    return {f"{REGION} ({title})": f"{name} <= 1" for title, name in parts.items()}


def digested(spec: "ProblemFile") -> Any:
    """What of these sections can change a result."""
    models = {
        name: model.model_dump(include={"kriging", "error"})
        for name, model in spec.fitted.items()
        if model.kriging or model.error
    }
    region = list(spec.tried.region.values()) if spec.tried and not spec.extrapolate else []
    return [models, region] if models or region else None


def _names(formulas: Iterable[str], place: str) -> list[str]:
    return list(dict.fromkeys(name for text in formulas for name in names_in(parse(text, place))))


def _formula(tree: Any, graph: Graph, names: Mapping[str, Node]) -> Node:
    return graph.formula(tree, names)
