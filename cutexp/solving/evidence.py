"""What a card says of the trials behind it: their region, the nearest, the best, and cautions."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from cutexp.card.content import Evidence, Note, Reading, TrialReading
from cutexp.problems.fitted import FAILURE_CHANCE, Tried
from cutexp.problems.limits import TOLERANCE, Limit
from cutexp.problems.problem import Problem
from cutexp.problems.schema import Measured
from cutexp.solving.choosing import Choice
from cutexp.support.arrays import Floats

AT_EDGE = 0.97  # of the region's reach; rounding keeps a point a little off the edge
OTHER_CHOICE = 2.0  # as a distance, where the whole range of a number is 1


def evidence_for(
    problem: Problem, choice: Choice, limits: Sequence[Limit]
) -> tuple[Evidence | None, list[Note]]:
    """None for a problem that was not fitted."""
    spec, point = problem.spec, (choice.values, choice.outputs)
    if not spec.fitted:
        return None, []
    notes, inactive = [*_on_models(problem, choice)], {n: m.idle for n, m in spec.fitted.items()}
    if (tried := spec.tried) is None:
        return Evidence(inactive), [*notes, Note("no_region", "warning")]
    notes += [Note("trials", "caution", text=text) for text in tried.cautions]
    (beyond,) = beyond_trials(problem, *point)
    if beyond:
        notes.append(Note("extrapolated", "warning", parts=beyond))
    elif spec.extrapolate:
        notes.append(Note("free_but_inside"))
    elif problem.compute([*spec.reach_names.values()], *point).max(initial=0) > AT_EDGE:
        notes.append(Note("at_region_edge"))
    if problem.outputs or not tried.trials or not set(tried.responses) >= set(spec.fitted):
        return Evidence(inactive, bool(beyond)), notes
    notes += _on_codes(problem, tried, choice)
    nearest, best, on_best = _nearest_and_best(problem, tried, choice, limits)
    failure = None
    if tried.failures:
        notes.append(
            Note("failure_chance", chance=problem.compute([FAILURE_CHANCE], *point).item())
        )
        failed = [trial[1:] for trial in tried.failures.trials]
        at = _nearest(problem, _values(problem, tried, failed, choice.values), choice.values)
        row = int(tried.failures.trials[at][0])
        failure = TrialReading(row, 1, _readings(problem, tried.inputs, failed[at]), [])
    return Evidence(inactive, bool(beyond), nearest, best, failure), notes + on_best


def beyond_trials(problem: Problem, values: Floats, outputs: Floats | None) -> list[list[str]]:
    """For each row, the bounds of the tried region that it passes, by their titles."""
    spec, tried = problem.spec, problem.spec.tried
    assert tried is not None
    inside = problem.compute([*spec.reach_names.values()], values, outputs) <= 1 + TOLERANCE
    passed = dict(zip(spec.reach_names, ~inside.T, strict=True))
    made = _values(problem, tried, [trial[2:] for trial in tried.trials], values[:1])
    for at, (name, variable) in enumerate(spec.variables.items()):
        own, known = values[:, at], made[np.isfinite(made[:, at]), at]
        if name in tried.inputs and variable.labels:
            passed[f"no trial had this {name}"] = ~np.isin(own, known)
        elif name in tried.inputs and len(known):
            low, high, slack = known.min(), known.max(), 1e-9 * np.abs(known).max()
            outside = (own < low - slack) | (own > high + slack)
            passed[f"{name} was tried from {low:g} to {high:g}"] = outside
    return [[title for title, rows in passed.items() if rows[row]] for row in range(len(values))]


def _on_codes(problem: Problem, tried: Tried, choice: Choice) -> Iterator[Note]:
    """Two tools that were numbered 1 and 2 have nothing between them."""
    made = _values(problem, tried, [trial[2:] for trial in tried.trials], choice.values)
    for name, value, column in zip(problem.variables, choice.values[0], made.T, strict=True):
        low, *others = levels = np.unique(column).tolist()
        numbered = others == [low + 1] and low % 1 == 0 and not problem.spec.unit_of(name)
        if numbered and value not in levels and name not in problem.space.fixed:
            yield Note("maybe_codes", "caution", name=name, low=low, high=low + 1)


def _on_models(problem: Problem, choice: Choice) -> Iterator[Note]:
    models = problem.spec.fitted
    values = problem.compute(list(models), choice.values, choice.outputs)[0].tolist()
    for (name, model), value in zip(models.items(), values, strict=True):
        if text := model.weakness(name):
            yield Note("weak", "caution", text=text)
        if model.floor and np.isclose(value, model.floor, rtol=1e-9, atol=0):
            yield Note("floored", "caution", name=name, value=value)
        if model.idle:
            yield Note("inactive", inputs=model.idle, response=name)
    yield Note("plus_minus" if all(m.reference for m in models.values()) else "plus_minus_cv")


def _nearest_and_best(
    problem: Problem, tried: Tried, choice: Choice, limits: Sequence[Limit]
) -> tuple[TrialReading, dict[str, TrialReading], list[Note]]:
    """Each objective's best is among the trials that kept the limits, at the fixed values."""
    spec, first = problem.original, 2 + len(tried.inputs)
    given = problem.varied(  # with its responses as outputs, to see what follows from measurements
        measured=dict.fromkeys(spec.fitted, Measured()),
        formulas={name: text for name, text in spec.formulas.items() if name not in spec.fitted},
        **dict[str, Any](fitted={}, tried=None, uncertain={}, confidence=None),
    )
    values = _values(problem, tried, [trial[2:] for trial in tried.trials], choice.values)
    measured = np.array([trial[first:] for trial in tried.trials], np.float64)
    outputs = measured[:, [tried.responses.index(name) for name in given.outputs]]
    objectives = given.compute(given.objectives, values, outputs)
    fixed = [name in problem.space.fixed for name in problem.variables]
    alike = np.asarray(np.isclose(values, choice.values)[:, fixed].all(axis=1))
    allowed = alike & np.isfinite(np.hstack((values, objectives))).all(axis=1)
    allowed &= (given.evaluator.excess(limits, values, outputs) <= TOLERANCE).all(axis=1)

    def described(at: int) -> TrialReading:
        row, rows, *settings = tried.trials[at][:first]
        results = dict(zip(tried.responses, measured[at].tolist(), strict=True))
        results |= zip(given.objectives, objectives[at].tolist(), strict=True)
        readings = _readings(problem, tried.inputs, settings)
        found = _readings(problem, list(results), list(results.values()))
        return TrialReading(int(row or 0), int(rows or 0), readings, found)

    rows = np.where(allowed[:, None], objectives * given.signs, np.inf).argmin(axis=0)
    best = dict(zip(given.objectives, map(described, rows), strict=True)) if allowed.any() else {}
    notes = [] if best else [Note("no_trial_feasible" if alike.any() else "no_trial_alike")]
    if best and choice.reason.severity == "blocking":
        notes.append(Note("trial_feasible", row=next(iter(best.values())).row))
    return described(_nearest(problem, values, choice.values)), best, notes


def _readings(problem: Problem, names: Sequence[str], cells: Sequence[Any]) -> list[Reading]:
    return [Reading(n, cell, problem.spec.unit_of(n)) for n, cell in zip(names, cells, strict=True)]


def _values(problem: Problem, tried: Tried, rows: Sequence[Sequence[Any]], usual: Floats) -> Floats:
    """A variable that the trials lack is as in `usual`. A choice that the file lacks is NaN."""
    values = np.tile(usual, (len(rows), 1))
    for at, name in enumerate(tried.inputs):
        if variable := problem.spec.variables.get(name):
            codes = variable.levels or range(len(variable.choices or ()))
            known = dict(zip(variable.choices or (), codes, strict=True))
            values[:, problem.variables.index(name)] = [
                known.get(row[at], np.nan) if isinstance(row[at], str) else row[at] for row in rows
            ]
    return values


def _nearest(problem: Problem, values: Floats, point: Floats) -> int:
    choices = [bool(variable.choices) for variable in problem.spec.variables.values()]
    spans = np.ptp(np.vstack((values, point)), axis=0)
    gaps = (values - point) / np.where(spans > 0, spans, 1.0)
    return int((np.where(choices, OTHER_CHOICE * (values != point), gaps) ** 2).sum(1).argmin())
