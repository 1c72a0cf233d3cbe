"""Compares a card with the settings that are in use today."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from cutexp.card import risk
from cutexp.card.applying import idle_variables
from cutexp.card.content import Card, chance_text, finite
from cutexp.errors import InputError, suggest
from cutexp.problems.assessment import find_breaches
from cutexp.problems.changes import held_value
from cutexp.problems.problem import Problem
from cutexp.shop.units import in_unit
from cutexp.support.arrays import Floats
from cutexp.support.text_table import TextTable
from cutexp.support.wording import figure, listed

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
            values[problem.variables.index(name)] = held_value(variable, text, place)
        elif variable:
            values[problem.variables.index(name)] = _number(problem, name, text)
        elif name in problem.spec.formulas:
            derived[name] = _number(problem, name, text)
        else:
            known = [*problem.variables, *problem.spec.results]
            raise InputError(f"{place}: no such setting. {suggest(name, known)}")
    unset = [name for name in problem.variables if name not in today and name not in problem.held]
    standing_for = _matched(problem, list(derived), unset, values)
    for _ in range(NEWTON_STEPS if derived else 0):
        for name, column in standing_for.items():
            value, slope = _with_slope(problem, name, column, values)
            step = (derived[name] - value) / slope if slope else 0.0
            values[column] += np.clip(
                step, -abs(values[column]) / 2 or -1, abs(values[column]) or 1
            )
    for name, wanted in derived.items():
        if not np.isclose(problem.compute([name], values[None])[0, 0], wanted, rtol=1e-6):
            raise InputError(f"--today {name}: no settings give this with the others.")
    whole = np.isclose(values, values.round(), rtol=1e-7, atol=0)
    values = np.where(whole, values.round(), values)
    idle = idle_variables(problem, values)
    found = [problem.variables[column] for column in standing_for.values()]
    if missing := [name for name in unset if name not in found and name not in idle]:
        others = f" {listed(problem.spec.results)} may stand in." if problem.spec.results else ""
        raise InputError(f"--today also needs {', '.join(missing)}.{others}")
    return values


def amend(card: Card, problem: Problem, today: Mapping[str, Any]) -> Card:
    if not today:
        return card
    values = todays_values(problem, today)[None]
    outputs, rows, savings = problem.simulate(values), [], {}
    theirs = problem.compute(problem.objectives, values, outputs)[0].tolist()
    for reading, sign, before in zip(card.objectives, problem.signs.tolist(), theirs, strict=True):
        factor = card.display.factor(reading.unit)
        before, after = before * factor, float(reading.value) * factor
        saving = sign * (before - after)
        share = finite(saving / abs(before)) if before else None
        savings[reading.name] = {"today": finite(before), "saving": finite(saving), "share": share}
        cells = [figure(before), figure(after), figure(saving, 3), card.display.unit(reading.unit)]
        rows.append([reading.name, *cells, "–" if share is None else f"{share:.1%}"])
    breaches = find_breaches(problem.without_margin(), values, outputs)[0]
    broken = list(dict.fromkeys(one.name for one in breaches))
    notes = [f"By this model, today's settings break {listed(broken)}."] if broken else []
    answer: dict[str, Any] = {"objectives": savings, "broken": broken}
    if risk.applies(problem):
        chance = risk.chance_of_all(problem, problem.limits, values[0], outputs[0])
        notes.append(f"The chance that today's settings keep every limit is {chance_text(chance)}.")
        answer["chance"] = chance
    table = TextTable(["", "today", "this card", "saving", "", ""], rows, (0, 4))
    return replace(
        card,
        notes=notes + card.notes,
        more_tables=[*card.more_tables, ("Against today", table)],
        more_json=card.more_json | {"today": answer},
    )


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
    pulls = {
        name: {c: abs(_with_slope(problem, name, c, at)[1] * at[c]) for c in columns}
        for name in names
    }
    matched: dict[str, int] = {}
    for name in sorted(names, key=lambda one: np.count_nonzero(list(pulls[one].values()))):
        left = {
            c: pull for c, pull in pulls[name].items() if pull > 0 and c not in matched.values()
        }
        if not left:
            raise InputError(f"--today {name}: it follows from the others, so leave it out.")
        matched[name] = max(left, key=left.__getitem__)
    return matched


def _with_slope(problem: Problem, name: str, column: int, values: Floats) -> tuple[float, float]:
    both = np.tile(values, (2, 1))
    both[1, column] += (shift := 1e-6 * (abs(values[column]) or 1))
    here, there = problem.compute([name], both)[:, 0].tolist()
    return here, (there - here) / shift
