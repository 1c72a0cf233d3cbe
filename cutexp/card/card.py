"""The set-up card: what to set on the machine, and what to expect."""

from dataclasses import replace
from typing import Any

import numpy as np

from cutexp.card import fitted, grounds, risk, today, why
from cutexp.card.applying import applies, idle_variables
from cutexp.card.candidates import Candidates
from cutexp.card.choosing import Choice, Wish, choose, goals_of
from cutexp.card.content import Card, LimitReading, Reading, finite
from cutexp.card.dialling import snapped, states_resolutions
from cutexp.card.units import converted
from cutexp.problems.assessment import TOLERANCE, find_breaches
from cutexp.problems.fields import number_text
from cutexp.problems.problem import Problem
from cutexp.problems.schema import Dial
from cutexp.shop.units import Display
from cutexp.support.wording import figure, percent

COSTLY = 0.01
BINDING = 0.01  # a limit this near counts as binding; rounding keeps a point a little off it


def make_card(candidates: Candidates, wish: Wish) -> Card | None:
    choice = choose(candidates, wish)
    return card_for(candidates, choice, wish) if choice else None


def card_for(candidates: Candidates, choice: Choice, wish: Wish) -> Card:
    problem = candidates.problem
    table = problem.table(choice.values[None], choice.outputs[None])
    settings = {name: table[name][0].item() for name in problem.variables}
    objectives = [
        Reading(name, float(table[name][0]), figure(table[name][0], 5), problem.spec.unit_of(name))
        for name in problem.objectives
    ]
    setup = {
        title: [_reading(problem, choice, settings, name, dial) for name, dial in dials.items()]
        for title, dials in _dials(problem).items()
        if applies(problem, title, choice.values, choice.outputs)
    }
    limits = _limits(problem, choice)
    card = Card(
        problem.label,
        choice.reason,
        choice.meets_limits,
        settings,
        setup,
        objectives,
        limits,
        _notes(problem, choice) + candidates.notes,
        display=Display(wish.units),
    )
    return _explained(fitted.amend(card, problem, choice), problem, choice, wish)


def _explained(card: Card, problem: Problem, choice: Choice, wish: Wish) -> Card:
    """Each step puts its notes first, so the steps run from the least urgent to the most."""
    by_rule = {(one.name, str(one)): one for one in (*problem.limits, *choice.limits)}
    readings = [r for r in card.limits if applies(problem, r.name, choice.values, choice.outputs)]
    card, shown = replace(card, limits=readings), [by_rule[r.name, r.rule] for r in readings]
    card = risk.amend(card, problem, choice, shown)
    if wish.explain:
        goals = goals_of(problem, wish)
        card = risk.with_price(card, problem, choice, goals)
        card = why.amend(card, problem, choice, shown, goals)
    card = today.amend(card, problem, wish.today)
    return converted(grounds.amend(card, problem, choice))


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
    unit = dial.unit or problem.spec.unit_of(dial.formula)
    if dial.formula in settings:
        value = settings[dial.formula]
        text = value if isinstance(value, str) else number_text(value)
        if isinstance(value, float) and not choice.meets_limits:  # these are not for dialling
            text = figure(value, 5)
        return Reading(name, value, text, unit)
    exact = problem.compute([dial.formula], choice.values[None], choice.outputs[None])[0]
    if dial.resolution and choice.refinement:
        value = snapped(exact, dial.resolution / choice.refinement)[0]
        return Reading(name, float(value), number_text(value), unit)
    return Reading(name, float(exact[0]), figure(exact[0], dial.digits), unit)


def _limits(problem: Problem, choice: Choice) -> list[LimitReading]:
    limits, point = [*problem.limits, *choice.limits], (choice.values[None], choice.outputs[None])
    readings = []
    for limit, excess in zip(limits, problem.excess(limits, *point)[0].tolist(), strict=True):
        value, bound = problem.compute([limit.quantity, limit.bound], *point)[0].tolist()
        broken = not excess <= TOLERANCE
        margin = -excess if broken else 0.0 if limit.is_equality else max(0.0, -excess)
        readings.append(
            LimitReading(
                limit.name,
                str(limit),
                finite(value),
                finite(bound),
                finite(margin),
                not broken and margin < BINDING,
                broken,
                sign=limit.sign,
                unit=problem.spec.unit_of(limit.quantity) or problem.spec.unit_of(limit.bound),
            )
        )
    return readings


def _notes(problem: Problem, choice: Choice) -> list[str]:
    notes = []
    if choice.meets_limits and choice.refinement is None:
        notes.append(
            "The settings are not rounded: checking rounded ones takes the simulator. "
            "`--simulate` does that."
            if problem.outputs
            else "The settings are not rounded, since no rounded ones nearby keep the limits."
        )
    if not choice.meets_limits:
        breaches = find_breaches(problem, choice.values[None], choice.outputs[None])[0]
        notes += [f"{one}." for one in breaches if one.name in problem.columns]
    stated = states_resolutions(problem)
    if stated and choice.refinement not in (None, 1):
        notes.append(f"Only steps {choice.refinement} times finer than usual keep the limits.")
    if stated and choice.rounding_loss > COSTLY:
        notes.append(
            f"Rounding to each `resolution` costs {choice.rounding_loss:.1%}. Where the machine "
            "has only those steps, declare them as `step`, so that the search knows them."
        )
    if any(limit.is_equality for limit in (*problem.limits, *choice.limits)):
        notes.append(f"An equality counts as met within {percent(problem.spec.tolerance)}.")
    low, high = (ends[0] for ends in problem.bounds(choice.values[None]))
    # A bound between two steps of the rounding is reached at the step before it.
    slack = 0.999 * choice.steps
    edge = np.isclose(choice.values, low) | np.isclose(choice.values, high)
    edge |= (choice.values - low < slack) | (high - choice.values < slack)
    fixed = [*problem.held, *idle_variables(problem, choice.values, choice.outputs)]
    edge &= (low < high) & [name not in fixed for name in problem.variables]
    if edge.any():
        notes.append(f"At the edge of their range: {', '.join(np.array(problem.variables)[edge])}.")
    return notes
