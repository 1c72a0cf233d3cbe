"""Compares a card with the settings that are in use today."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from cutexp.card.content import Change, Note, Reading, Today
from cutexp.errors import InputError, suggest
from cutexp.numerics.newton import newton
from cutexp.problems.assessment import find_breaches
from cutexp.problems.changes import fixed_value
from cutexp.problems.problem import Problem
from cutexp.shop.units import in_unit
from cutexp.solving.applying import inactive_variables
from cutexp.support.arrays import Floats
from cutexp.support.wording import listed

NEWTON_STEPS = 40


def todays_values(problem: Problem, today: Mapping[str, Any]) -> Floats:
    """A derived figure, such as the cutting speed, may stand in for a variable."""
    if problem.users_simulator:
        raise InputError("--today would take a call of the simulator. `evaluate` makes one.")
    values = problem.decode(np.full((1, len(problem.variables)), 0.5))[0]
    derived = {}
    for name, text in today.items():
        variable, place = problem.spec.variables.get(name), f"--today {name}"
        if variable and variable.labels:
            values[problem.variables.index(name)] = fixed_value(variable, text, place)
        elif variable:
            values[problem.variables.index(name)] = _number(problem, name, text)
        elif name in problem.spec.formulas:
            derived[name] = _number(problem, name, text)
        else:
            known = [*problem.variables, *problem.spec.results]
            raise InputError(f"{place}: no such setting. {suggest(name, known)}")
    unset = [
        name for name in problem.variables if name not in today and name not in problem.space.fixed
    ]
    standing_for = _matched(problem, list(derived), unset, values)
    if derived:
        values = _reaching(problem, derived, list(standing_for.values()), values)
    whole = np.isclose(values, values.round(), rtol=1e-7, atol=0)
    values = np.where(whole, values.round(), values)
    inactive = inactive_variables(problem, values[None])
    found = [problem.variables[column] for column in standing_for.values()]
    if missing := [name for name in unset if name not in found and name not in inactive]:
        others = f" {listed(problem.spec.results)} may stand in." if problem.spec.results else ""
        raise InputError(f"--today also needs {', '.join(missing)}.{others}")
    return values


def compared(
    problem: Problem, today: Mapping[str, Any], objectives: Sequence[Reading]
) -> tuple[Today | None, list[Note]]:
    if not today:
        return None, []
    values = todays_values(problem, today)[None]
    point, spec = (values, problem.evaluator.simulate(values)), problem.spec
    theirs = problem.compute(problem.objectives, *point)[0].tolist()
    savings = [
        Change(one.name, one.unit, sign * (before - float(one.value)), before)
        for one, sign, before in zip(objectives, problem.signs.tolist(), theirs, strict=True)
    ]
    breaches = find_breaches(problem.varied(confidence=None), *point)[0]
    broken, chance = list(dict.fromkeys(one.name for one in breaches)), None
    notes = [Note("today_broken", "warning", limits=broken)] if broken else []
    if spec.uncertain or spec.confidence:
        chance = float(problem.evaluator.responses.chances(problem.limits, *point)[0, -1])
        notes.append(Note("today_chance", chance=chance))
    return Today(savings, broken, chance), notes


def _reaching(problem: Problem, wanted: dict[str, float], free: list[int], start: Floats) -> Floats:
    """The values that give the wanted figures. Steps are factors, so that no sign changes."""
    figures, signed = np.array(list(wanted.values())), start == 0

    def values(steps: Floats) -> Floats:
        return np.where(signed, steps, start * np.exp(steps))

    def misses(steps: Floats) -> Floats:
        found = problem.compute(list(wanted), values(steps))
        return np.nan_to_num((found - figures) / np.where(figures, np.abs(figures), 1))

    steps = newton(misses, np.zeros((1, len(start))), np.array(free), NEWTON_STEPS, 1e-7, 0.7)
    reached = problem.compute(list(wanted), values(steps))[0]
    for name in np.array(list(wanted))[~np.isclose(reached, figures, rtol=1e-6)]:
        raise InputError(f"--today {name}: no settings give this with the others.")
    return values(steps)[0]


def _number(problem: Problem, name: str, text: Any) -> float:
    value = in_unit(text, problem.spec.unit_of(name), f"--today {name}")
    try:
        if np.isfinite(float(value)):
            return float(value)
    except (TypeError, ValueError):
        pass
    raise InputError(f"--today {name}: '{text}' is not a number.")


def _matched(problem: Problem, names: list[str], unset: list[str], at: Floats) -> dict[str, int]:
    """For each derived name, the column of the unset variable that moves it most."""
    columns = [problem.variables.index(n) for n in unset if not problem.spec.variables[n].labels]
    effects = {
        name: {c: abs(_slope(problem, name, c, at) * at[c]) for c in columns} for name in names
    }
    matched: dict[str, int] = {}
    for name in sorted(names, key=lambda one: np.count_nonzero(list(effects[one].values()))):
        left = {
            c: size for c, size in effects[name].items() if size > 0 and c not in matched.values()
        }
        if not left:
            raise InputError(f"--today {name}: it follows from the others, so leave it out.")
        matched[name] = max(left, key=left.__getitem__)
    return matched


def _slope(problem: Problem, name: str, column: int, values: Floats) -> float:
    both = np.tile(values, (2, 1))
    both[1, column] += (shift := 1e-6 * (abs(values[column]) or 1))
    here, there = problem.compute([name], both)[:, 0].tolist()
    return (there - here) / shift
