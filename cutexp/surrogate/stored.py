"""A kriging model as plain data, which a problem file can hold. Imports no SciPy."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from cutexp.support.validation import Schema

MAX_INPUTS = 50
MAX_SETTINGS = 500  # distinct rows that a model holds

Form = Literal["plain", "power"]
Scale = Literal["linear", "log", "category"]
Positive = Annotated[float, Field(gt=0)]


class StoredKriging(Schema):
    """`centre`, `spread` and `responses` are of ln y in the power form, else of y."""

    form: Form
    scales: Annotated[list[Scale], Field(min_length=1, max_length=MAX_INPUTS)]
    low: list[float]
    high: list[float]
    centre: float
    spread: Positive
    lengths: list[Positive]  # as shares of each input's range
    signal: Positive  # this and the next two are deviations, as shares of `spread`
    noise: Positive
    trend: Annotated[float, Field(ge=0)]
    settings: Annotated[list[list[float]], Field(min_length=1, max_length=MAX_SETTINGS)]
    responses: list[float]  # the mean at each setting
    repeats: list[Annotated[int, Field(ge=1)]]

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        rows = (self.low, self.high, self.lengths, *self.settings)
        if any(len(row) != len(self.scales) for row in rows):
            raise ValueError("low, high, lengths and each setting need a number for each scale")
        if not len(self.settings) == len(self.responses) == len(self.repeats):
            raise ValueError("responses and repeats need a number for each setting")
        for scale, *values in zip(self.scales, self.low, self.high, *self.settings, strict=True):
            if scale == "log" and min(values) <= 0:
                raise ValueError("an input on a log scale must be above zero")
        return self
