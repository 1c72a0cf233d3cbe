"""What a card holds, as JSON and as tables."""

import math
from dataclasses import asdict, dataclass, field
from typing import Any

from cutexp.shop.units import Display
from cutexp.support.text_table import TextTable
from cutexp.support.wording import figure

SIGNS = {"<=": "≤", ">=": "≥", "==": "="}


@dataclass(frozen=True)
class Reading:
    name: str
    value: float | str
    text: str
    unit: str
    error: float | None = None  # a fitted response's standard error for one cut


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
    unit: str = ""
    chance: float | None = None  # that it holds; none if nothing uncertain moves it
    at_confidence: float | None = None  # the value that is not passed with the card's confidence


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
    confidence: float | None = None
    chance: float | None = None  # that all limits hold
    display: Display = field(default_factory=Display)

    def __str__(self) -> str:
        blocks = [f"{title}\n{table}" for title, table in self.tables()]
        parts = [f"{self.problem}\n{self.reason}", *blocks, "\n".join(self.notes)]
        return "\n\n".join(filter(None, parts))

    def to_json(self) -> dict[str, Any]:
        content = asdict(self)
        del content["more_tables"], content["more_json"], content["display"]
        content["units"] = {one.name: one.unit for one in self.objectives}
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
            tables.append(("Limits", self._limits_table()))
        return tables + self.more_tables

    def _limits_table(self) -> TextTable:
        """Units and chances get a column only where there are any."""
        rows = [
            [
                one.name,
                _with_error(figure(one.value), one.error),
                "" if one.at_confidence is None else figure(one.at_confidence),
                f"{SIGNS[one.sign]} {figure(one.limit)}",
                one.unit,
                "–" if one.margin is None or not one.limit else _margin_text(one.margin),
                chance_text(one.chance),
                "BROKEN" if one.broken else "binding" if one.binding else "",
            ]
            for one in self.limits
        ]
        if self.chance is not None:
            rows.append(["all together", *[""] * 5, chance_text(self.chance), ""])
        sure = f"at {100 * (self.confidence or 0):.4g}%"
        headers = ["", "value", sure, "limit", "", "margin", "chance", ""]
        kept = [at for at in range(len(headers)) if at == 7 or any(row[at] for row in rows)]
        headers, *rows = [[row[at] for at in kept] for row in (headers, *rows)]
        return TextTable(headers, rows, tuple(at for at, one in enumerate(headers) if not one))


def chance_text(chance: float | None) -> str:
    """Draws cannot show that something is certain."""
    if chance is None:
        return ""
    return ">99.99%" if chance > 0.9999 else f"{chance:.2%}" if chance > 0.99 else f"{chance:.1%}"


def _margin_text(margin: float) -> str:
    return ">999%" if margin >= 10 else f"{margin + 0.0:.1%}"


def _with_error(text: str, error: float | None) -> str:
    return text if error is None else f"{text} ± {figure(error, 2)}"


def _readings_table(readings: list[Reading]) -> TextTable:
    rows = [[one.name, _with_error(one.text, one.error), one.unit] for one in readings]
    return TextTable(["", "", ""], rows, (0, 2))


def finite(value: Any) -> Any:
    return None if isinstance(value, float) and not math.isfinite(value) else value
