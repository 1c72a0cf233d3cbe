"""Checks given settings against a problem: bounds, whole numbers and every limit."""

from dataclasses import dataclass

import numpy as np

from cutexp.problems.fitted import FAILURES, REGION, is_learnt
from cutexp.problems.limits import TOLERANCE
from cutexp.problems.problem import Problem
from cutexp.support.arrays import Floats


@dataclass(frozen=True)
class Breach:
    name: str  # of the constraint, variable or objective
    detail: str

    def __str__(self) -> str:
        return f"{self.name}: {self.detail}"


def find_breaches(
    problem: Problem, values: Floats, outputs: Floats | None = None, tolerance: float = TOLERANCE
) -> list[list[Breach]]:
    """What each row of `values` breaks; nothing where it is feasible."""
    found: list[list[Breach]] = [[] for _ in values]
    _check_variables(problem, values, tolerance, found)
    excess = problem.evaluator.excess(problem.limits, values, outputs)
    for column, limit in enumerate(problem.limits):
        rows = np.flatnonzero(~(excess[:, column] <= tolerance))
        if not len(rows):
            continue
        if is_learnt(limit.name):  # the region's many faces would tell a user nothing
            near = limit.name == FAILURES
            outside = Breach(FAILURES, "too near one") if near else Breach(REGION, "outside it")
            for row in rows:
                found[row] += [outside] * (outside not in found[row])
            continue
        sides = problem.compute([limit.quantity, limit.bound], values, outputs)
        kind = "target" if limit.is_equality else "limit"
        for row in rows:
            detail = _beyond(limit.quantity, sides[row, 0], sides[row, 1], kind)
            if problem.spec.confidence and np.isfinite(excess[row, column]):
                detail = (
                    f"at a confidence of {problem.spec.confidence:g}, {limit} is missed by "
                    f"{100 * excess[row, column]:.3g}%"
                )
            found[row].append(Breach(limit.name, detail))
    objectives = problem.compute(problem.objectives, values, outputs)
    for row, column in np.argwhere(~np.isfinite(objectives)):
        found[row].append(Breach(problem.objectives[column], "is not a finite number"))
    return found


def explain_closest(problem: Problem, values: Floats, outputs: Floats) -> str:
    table = problem.evaluator.table(values, outputs)
    shown = {name: table[name][0] for name in problem.variables}
    point = ", ".join(
        f"{name}={value}" if isinstance(value, str) else f"{name}={value:.6g}"
        for name, value in shown.items()
    )
    broken = "; ".join(map(str, find_breaches(problem, values, outputs, 0.0)[0]))
    return f"The closest point, {point}, breaks {broken}"


def _check_variables(
    problem: Problem, values: Floats, tolerance: float, found: list[list[Breach]]
) -> None:
    lows, highs = problem.space.bounds(values)
    for column, (name, variable) in enumerate(problem.spec.variables.items()):
        given, low, high = values[:, column], lows[:, column], highs[:, column]
        if variable.choices:
            allowed = variable.levels or range(len(variable.choices))
            for row in np.flatnonzero(~np.isin(given, allowed)):
                detail = f"{given[row]:g} is not one of {', '.join(variable.choices)}"
                found[row].append(Breach(name, detail))
            continue
        if variable.type == "integer":
            for row in np.flatnonzero(given != np.floor(given)):
                found[row].append(Breach(name, f"{given[row]:.15g} is not a whole number"))
        if steps := problem.space.steps.get(name):
            for row in np.flatnonzero(steps.misses(given)):
                detail = f"{given[row]:.15g} lies between steps of {steps.step:g}"
                found[row].append(Breach(name, detail))
        if name in problem.space.fixed:
            low = high = np.full(len(given), problem.space.fixed[name])
        for bound, outside in ((low, low - given), (high, given - high)):
            for row in np.flatnonzero(outside > tolerance * np.abs(bound)):
                found[row].append(Breach(name, _beyond(name, given[row], bound[row], "bound")))


def _beyond(what: str, value: float, bound: float, kind: str) -> str:
    if not np.isfinite(value - bound):
        return f"{what} is not a finite number"
    share = f" ({100 * abs(value - bound) / abs(bound):.3g}%)" if bound else ""
    side = "above" if value > bound else "below"
    return (
        f"{what} = {value:.6g} is {abs(value - bound):.3g}{share} {side} its {kind} of {bound:.6g}"
    )
