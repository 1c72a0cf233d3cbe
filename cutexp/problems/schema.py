"""What a problem file may hold. docs/problems.md explains each key."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from cutexp.problems.formula import is_name
from cutexp.support.validation import Schema

MAX_VARIABLES = 1_000
MAX_OBJECTIVES = 30
MAX_CHOICES = 1_000
WEAK_R2 = 0.5


def number_text(value: float) -> str:
    """The shortest text that reads back as `value`; 8 and 8.0 give the same."""
    return repr(float(value)).removesuffix(".0")


def _as_formula(value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, int | float | str):
        raise ValueError("should be a number or a formula")
    return value if isinstance(value, str) else number_text(value)


def _as_text(value: Any) -> Any:
    return str(value) if isinstance(value, int | float) else value


def _as_choices(value: Any) -> Any:
    if not isinstance(value, list):
        return value
    choices: dict[str, dict[str, float]] = {_as_formula(choice): {} for choice in value}
    if len(choices) < len(value):
        raise ValueError("a choice is listed twice")
    return choices


def _checked_name(name: str) -> str:
    if not is_name(name):
        raise ValueError(
            f"'{name}' cannot be a name. Use letters, digits and _, start with a letter, "
            "and avoid 'pi', 'run' and Python's keywords"
        )
    return name


def _as_groups(setup: Any) -> Any:
    """Dials that stand in no group form one without a title."""
    if not isinstance(setup, dict):
        return setup
    groups: dict[str, Any] = {}
    for title, entry in setup.items():
        if isinstance(entry, dict) and "formula" not in entry:
            groups[title] = entry
        else:
            groups.setdefault("", {})[title] = entry
    return groups


Formula = Annotated[str, BeforeValidator(_as_formula)]
Text = Annotated[str, BeforeValidator(_as_text)]
Name = Annotated[str, AfterValidator(_checked_name)]
Choices = Annotated[
    dict[str, dict[Name, float]], BeforeValidator(_as_choices), Field(max_length=MAX_CHOICES)
]
Resolution = Annotated[float, Field(gt=0)]


class Variable(Schema):
    low: Formula | None = None
    high: Formula | None = None
    type: Literal["real", "integer"] = "real"
    scale: Literal["linear", "log"] = "linear"
    choices: Choices | None = None
    unit: Text = ""
    resolution: Resolution | None = None  # the finest step that the machine can be set to

    @model_validator(mode="after")
    def _is_range_or_choice(self) -> Self:
        if self.choices is None and (self.low is None or self.high is None):
            raise ValueError("give both 'low' and 'high', or 'choices'")
        if self.choices is not None:
            if self.low is not None or self.high is not None or not self.choices:
                raise ValueError("give at least one choice, and neither 'low' nor 'high'")
            if len({frozenset(brought) for brought in self.choices.values()}) > 1:
                raise ValueError("every choice must bring the same constants")
        return self

    @property
    def continuous(self) -> bool:
        return self.choices is None and self.type == "real"

    @property
    def levels(self) -> list[float] | None:
        """The choices as numbers, where all of them are."""
        try:
            return [float(choice) for choice in self.choices] if self.choices else None
        except ValueError:
            return None

    @property
    def labels(self) -> list[str] | None:
        """The choices, where they are names. Such a variable's value is an index into these."""
        return list(self.choices) if self.choices and self.levels is None else None


class Objective(Schema):
    minimize: Formula | None = None
    maximize: Formula | None = None
    unit: Text = ""

    @model_validator(mode="after")
    def _has_one_direction(self) -> Self:
        if (self.minimize is None) == (self.maximize is None):
            raise ValueError("give either 'minimize' or 'maximize'")
        return self

    @property
    def formula(self) -> str:
        return self.minimize or self.maximize or ""

    @property
    def sign(self) -> float:
        """The factor that turns the user's value into one to minimise, and back."""
        return 1.0 if self.maximize is None else -1.0


class Dial(Schema):
    formula: Formula
    unit: Text = ""
    resolution: Resolution | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_formula_alone(cls, value: Any) -> Any:
        return value if isinstance(value, dict | Dial) else {"formula": value}


class Simulator(Schema):
    function: str
    inputs: list[Name] | None = None  # all variables, if not given
    outputs: Annotated[list[Name], Field(min_length=1)]
    vectorized: bool = False
    files: list[str] = Field(default_factory=list)
    options: dict[str, Any] = Field(default_factory=dict)  # further keyword arguments


class Baseline(Schema):
    name: Text
    table: str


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


class ProblemFile(Schema):
    name: Annotated[Text, Field(min_length=1, max_length=200)]
    description: Text = ""
    source: Text = ""
    assumptions: list[Text] = Field(default_factory=list)
    constants: dict[Name, Formula] = Field(default_factory=dict)
    variables: Annotated[dict[Name, Variable], Field(min_length=1, max_length=MAX_VARIABLES)]
    simulator: Simulator | None = None
    formulas: dict[Name, Formula] = Field(default_factory=dict)
    objectives: Annotated[dict[Name, Objective], Field(min_length=1, max_length=MAX_OBJECTIVES)]
    constraints: dict[str, str] = Field(default_factory=dict)
    results: list[Name] = Field(default_factory=list)
    setup: Annotated[dict[str, dict[str, Dial]], BeforeValidator(_as_groups)] = Field(
        default_factory=dict
    )
    box: dict[Name, tuple[Formula, Formula]] | None = None
    baseline: Baseline | None = None
    fitted: dict[Name, FittedModel] = Field(default_factory=dict)

    @model_validator(mode="before")
    @classmethod
    def _without_empty_sections(cls, content: Any) -> Any:
        if not isinstance(content, dict):
            return content
        return {key: value for key, value in content.items() if value is not None}
