"""What a card holds, as JSON and as tables."""

import math
from dataclasses import asdict, dataclass, field
from typing import Any

from cutexp.support.text_table import TextTable
from cutexp.support.wording import figure

_SIGNS = {"<=": "≤", ">=": "≥", "==": "="}


@dataclass(frozen=True)
class Reading:
    name: str
    value: float | str
    text: str
    unit: str
    error: float | None = None  # a fitted model's cross-validated RMSE


@dataclass(frozen=True)
class LimitReading:
    name: str
    rule: str
    value: float | None
    limit: float | None
    margin: float | None  # as a share of the limit; below zero where it is broken
    binding: bool
    broken: bool
    error: float | None = None
    sign: str = "<="


@dataclass(frozen=True)
class Card:
    problem: str
    reason: str
    feasible: bool
    settings: dict[str, float | str]
    setup: dict[str, list[Reading]]
    objectives: list[Reading]
    limits: list[LimitReading]
    notes: list[str]
    more_tables: list[tuple[str, TextTable]] = field(default_factory=list)  # with their titles
    more_json: dict[str, Any] = field(default_factory=dict)

    def __str__(self) -> str:
        blocks = [f"{title}\n{table}" for title, table in self.tables()]
        parts = [f"{self.problem}\n{self.reason}", *blocks, "\n".join(self.notes)]
        return "\n\n".join(filter(None, parts))

    def to_json(self) -> dict[str, Any]:
        content = asdict(self)
        del content["more_tables"], content["more_json"]
        content["objectives"] = {one.name: finite(one.value) for one in self.objectives}
        content["errors"] = {
            one.name: one.error for one in self.objectives if one.error is not None
        }
        content["setup"] = {
            title: {one.name: {"value": finite(one.value), "unit": one.unit} for one in readings}
            for title, readings in self.setup.items()
        }
        return content | self.more_json

    def tables(self) -> list[tuple[str, TextTable]]:
        groups = [*self.setup.items(), ("Expect", self.objectives)]
        tables = [(title or "Settings", _readings_table(readings)) for title, readings in groups]
        if self.limits:
            rows = [
                [
                    one.name,
                    _with_error(figure(one.value), one.error),
                    f"{_SIGNS[one.sign]} {figure(one.limit)}",
                    "–" if one.margin is None or not one.limit else f"{one.margin + 0.0:.1%}",
                    "BROKEN" if one.broken else "binding" if one.binding else "",
                ]
                for one in self.limits
            ]
            tables.append(("Limits", TextTable(["", "value", "limit", "margin", ""], rows, (0, 4))))
        return tables + self.more_tables


def _with_error(text: str, error: float | None) -> str:
    return text if error is None else f"{text} ± {figure(error, 2)}"


def _readings_table(readings: list[Reading]) -> TextTable:
    rows = [[one.name, _with_error(one.text, one.error), one.unit] for one in readings]
    return TextTable(["", "", ""], rows, (0, 2))


def finite(value: Any) -> Any:
    return None if isinstance(value, float) and not math.isfinite(value) else value
