"""The range in which a setting is tuned."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from cutexp.algorithms.base import MAX_POPULATION
from cutexp.errors import InputError
from cutexp.support.validation import Schema

DIGITS = 3  # of a tuned value, so that a paper can print it whole


class Range(Schema):
    """An interval or a list of choices, with the keys of a problem's variable."""

    low: float | None = None
    high: float | None = None
    scale: Literal["linear", "log"] = "linear"
    type: Literal["real", "integer"] = "real"
    choices: Annotated[list[Any], Field(min_length=2)] | None = None
    objectives: Literal["any", "one", "several"] = "any"  # where the setting has an effect

    @model_validator(mode="after")
    def _is_interval_or_choices(self) -> Self:
        if self.choices is not None:
            if self.low is not None or self.high is not None:
                raise ValueError("give either 'choices', or 'low' and 'high'")
        elif self.low is None or self.high is None or self.low >= self.high:
            raise ValueError("give a 'low' below a 'high', or 'choices'")
        elif self.scale == "log" and self.low <= 0:
            raise ValueError("a range on a log scale must start above 0")
        elif self.type == "integer" and math.ceil(self.low) >= math.floor(self.high):
            raise ValueError("the range must hold at least two whole numbers")
        return self

    def __str__(self) -> str:
        if self.choices:
            return ", ".join(map(str, self.choices))
        return f"{self.low:g} to {self.high:g}" + ", log" * (self.scale == "log")

    def applies_to(self, objectives: int) -> bool:
        return self.objectives in ("any", "one" if objectives == 1 else "several")

    def decode(self, position: float) -> Any:
        """The value at a position from 0 to 1."""
        if self.choices:
            return self.choices[min(int(position * len(self.choices)), len(self.choices) - 1)]
        assert self.low is not None
        assert self.high is not None
        start, end = self._ends()
        value = start + position * (end - start)
        value = math.exp(value) if self.scale == "log" else value
        if self.type == "integer":
            return min(max(round(value), math.ceil(self.low)), math.floor(self.high))
        size = value if self.scale == "log" else self.high - self.low
        value = round(value, DIGITS - 1 - math.floor(math.log10(size)))
        return min(max(value, self.low), self.high)

    def encode(self, value: Any) -> float:
        """The position nearest to a value. One that has no position, such as None, gets 0.5."""
        if self.choices:
            known = value in self.choices
            return (self.choices.index(value) + 0.5) / len(self.choices) if known else 0.5
        if not isinstance(value, int | float):
            return 0.5
        if self.scale == "log":
            value = math.log(value) if value > 0 else -math.inf
        start, end = self._ends()
        return min(max((value - start) / (end - start), 0.0), 1.0)

    def _ends(self) -> tuple[float, float]:
        assert self.low is not None
        assert self.high is not None
        if self.scale == "log":
            return math.log(self.low), math.log(self.high)
        margin = 0.5 * (self.type == "integer")  # or the two ends would be drawn half as often
        return self.low - margin, self.high + margin


def fitted_to(given: Range, schema: Mapping[str, Any], place: str) -> Range:
    """`given` with the type of its setting, whose JSON schema must allow the whole range."""
    if given.choices:
        return given
    number = _number_in(schema)
    if number is None:
        raise InputError(f"{place} is not a number, so it takes choices and no interval.")
    least, most = _bounds(number)
    if not least <= (given.low or 0) <= (given.high or 0) <= most:
        raise InputError(f"{place} must lie between {least:g} and {most:g}, but spans {given}.")
    if number["type"] != "integer":
        return given
    if math.ceil(given.low or 0) >= math.floor(given.high or 0):
        raise InputError(f"{place} is a whole number, and {given} holds fewer than two of them.")
    return given.model_copy(update={"type": "integer"})


def implied_range(schema: Mapping[str, Any]) -> Range | None:
    """That of a setting whose type has both bounds, as a probability has, or lists its values."""
    if len(schema.get("enum", ())) > 1:
        return Range(choices=schema["enum"])
    if schema.get("type") == "boolean":
        return Range(choices=[False, True])
    least, most = _bounds(_number_in(schema) or {})
    bounded = -math.inf < least < most < math.inf and most != MAX_POPULATION
    return Range(low=least, high=most) if bounded else None


def _number_in(schema: Mapping[str, Any]) -> Mapping[str, Any] | None:
    forms = schema.get("anyOf", [schema])
    if not any("type" in form for form in forms):  # a setting that is annotated as Any
        return {"type": "number"}
    kinds = {form.get("type"): form for form in forms}
    return kinds.get("number") or kinds.get("integer")


def _bounds(number: Mapping[str, Any]) -> tuple[float, float]:
    return (
        number.get("minimum", number.get("exclusiveMinimum", -math.inf)),
        number.get("maximum", number.get("exclusiveMaximum", math.inf)),
    )
