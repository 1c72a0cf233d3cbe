"""The set-up card: what to set on the machine, and what to expect."""

import math
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from cutexp.card.candidates import Candidates
from cutexp.card.choosing import Choice, Wish, choose
from cutexp.card.dialling import snapped
from cutexp.problems.assessment import TOLERANCE
from cutexp.problems.problem import Problem
from cutexp.problems.schema import Dial, number_text
from cutexp.support.text_table import TextTable
from cutexp.support.wording import figure

BINDING = 0.01  # a limit this near counts as binding; rounding keeps a point a little off it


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

    def to_json(self) -> dict[str, Any]:
        content = asdict(self)
        content["objectives"] = {one.name: _finite(one.value) for one in self.objectives}
        content["errors"] = {
            one.name: one.error for one in self.objectives if one.error is not None
        }
        content["setup"] = {
            title: {one.name: {"value": _finite(one.value), "unit": one.unit} for one in readings}
            for title, readings in self.setup.items()
        }
        return content

    def tables(self) -> list[tuple[str, TextTable]]:
        groups = [*self.setup.items(), ("Expect", self.objectives)]
        tables = [(title or "Settings", _readings_table(readings)) for title, readings in groups]
        if self.limits:
            rows = [
                [
                    one.name,
                    _with_error(figure(one.value), one.error),
                    f"{'≥' if '>=' in one.rule else '≤'} {figure(one.limit)}",
                    "–" if one.margin is None else f"{one.margin + 0.0:.1%}",
                    "BROKEN" if one.broken else "binding" if one.binding else "",
                ]
                for one in self.limits
            ]
            tables.append(("Limits", TextTable(["", "value", "limit", "margin", ""], rows, (0, 4))))
        return tables


def make_card(candidates: Candidates, wish: Wish) -> Card | None:
    problem, choice = candidates.problem, choose(candidates, wish)
    if choice is None:
        return None
    table = problem.table(choice.values[None], choice.outputs[None])
    settings = {name: table[name][0].item() for name in problem.variables}
    objectives = [
        Reading(
            name, float(table[name][0]), figure(table[name][0], 5), goal.unit, _error(problem, name)
        )
        for name, goal in problem.spec.objectives.items()
    ]
    setup = {
        title: [_reading(problem, choice, settings, name, dial) for name, dial in dials.items()]
        for title, dials in _dials(problem).items()
    }
    limits = _limits(problem, choice)
    return Card(
        problem.label,
        choice.reason,
        choice.meets_limits,
        settings,
        setup,
        objectives,
        limits,
        _notes(problem, choice),
    )


def _dials(problem: Problem) -> dict[str, dict[str, Dial]]:
    """The file's set-up, after any variables that it leaves out."""
    setup = problem.spec.setup
    shown = {dial.formula for dials in setup.values() for dial in dials.values()}
    rest = {name: Dial(formula=name) for name in problem.variables if name not in shown}
    groups = {"": rest} | setup | {"": rest | setup.get("", {})}
    return {title: dials for title, dials in groups.items() if dials}


def _reading(
    problem: Problem, choice: Choice, settings: dict[str, Any], name: str, dial: Dial
) -> Reading:
    if dial.formula in settings:
        value = settings[dial.formula]
        text = value if isinstance(value, str) else number_text(value)
        return Reading(name, value, text, dial.unit or problem.spec.variables[dial.formula].unit)
    exact = problem.compute([dial.formula], choice.values[None], choice.outputs[None])[0]
    if dial.resolution and choice.refinement:
        value = snapped(exact, dial.resolution / choice.refinement)[0]
        return Reading(name, float(value), number_text(value), dial.unit)
    return Reading(name, float(exact[0]), figure(exact[0], 5), dial.unit)


def _limits(problem: Problem, choice: Choice) -> list[LimitReading]:
    limits, point = [*problem.limits, *choice.limits], (choice.values[None], choice.outputs[None])
    readings = []
    for limit, excess in zip(limits, problem.excess(limits, *point)[0].tolist(), strict=True):
        value, bound = problem.compute([limit.quantity, limit.bound], *point)[0].tolist()
        broken = not excess <= TOLERANCE
        margin = -excess if broken else max(0.0, -excess)
        readings.append(
            LimitReading(
                limit.name,
                str(limit),
                _finite(value),
                _finite(bound),
                _finite(margin),
                not broken and margin < BINDING,
                broken,
                _error(problem, limit.quantity),
            )
        )
    return readings


def _notes(problem: Problem, choice: Choice) -> list[str]:
    notes = []
    if choice.meets_limits and choice.refinement is None:
        notes.append(
            "The settings are not rounded: checking rounded ones takes the simulator. "
            "`recommend --simulate` does that."
            if problem.outputs
            else "The settings are not rounded, since no rounded ones nearby keep the limits."
        )
    if choice.refinement not in (None, 1):
        notes.append(f"Only steps {choice.refinement} times finer than usual keep the limits.")
    low, high = (ends[0] for ends in problem.bounds(choice.values[None]))
    edge = np.isclose(choice.values, low) | np.isclose(choice.values, high)
    if edge.any():
        notes.append(f"At the edge of their range: {', '.join(np.array(problem.variables)[edge])}.")
    if problem.spec.fitted:
        notes.append(
            "± is the fitted model's cross-validated error (RMSE). Confirm with a trial cut."
        )
    notes += filter(None, (model.caution(name) for name, model in problem.spec.fitted.items()))
    return notes


def _error(problem: Problem, name: str) -> float | None:
    return problem.spec.fitted[name].cv_rmse if name in problem.spec.fitted else None


def _with_error(text: str, error: float | None) -> str:
    return text if error is None else f"{text} ± {figure(error, 2)}"


def _readings_table(readings: list[Reading]) -> TextTable:
    rows = [[one.name, _with_error(one.text, one.error), one.unit] for one in readings]
    return TextTable(["", "", ""], rows, (0, 2))


def _finite(value: Any) -> Any:
    return None if isinstance(value, float) and not math.isfinite(value) else value
