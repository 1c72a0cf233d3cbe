"""What a card adds for responses that were fitted to trials."""

import math
from dataclasses import replace

from cutexp.card import fitted_intervals, fitted_trials
from cutexp.card.choosing import Choice
from cutexp.card.content import Card
from cutexp.problems.assessment import TOLERANCE
from cutexp.problems.fitted import REGION, error_name, reach_names
from cutexp.problems.problem import Problem
from cutexp.problems.schema import Measured
from cutexp.support.wording import listed

AT_EDGE = 0.97  # of the region's reach; rounding keeps a point a little off the edge


def amend(card: Card, problem: Problem, choice: Choice) -> Card:
    models, tried = problem.spec.fitted, problem.spec.tried
    if not models:
        return card
    errors = _errors(problem, choice)
    pairs = zip(card.limits, (*problem.limits, *choice.limits), strict=True)
    shown = [(reading, limit) for reading, limit in pairs if not limit.name.startswith(REGION)]
    urgent = [*(model.caution(name) for name, model in models.items()), *_floored(problem, choice)]
    urgent = list(filter(None, urgent))
    lesser = [caution for caution in (tried.cautions if tried else ()) if caution not in urgent]
    card = replace(
        card,
        objectives=[replace(one, error=errors.get(one.name)) for one in card.objectives],
        limits=[replace(one, error=errors.get(limit.quantity)) for one, limit in shown],
        notes=urgent + card.notes,
        more_json=card.more_json | {"cautions": urgent + lesser},
    )
    card = _with_region(card, problem, choice)
    if tried and not problem.outputs:
        given, limits = _with_given_responses(problem), [limit for _, limit in shown]
        card = fitted_intervals.amend(card, problem, given, choice, limits)
        card = fitted_trials.amend(card, given, tried, choice, limits)
    notes = [
        f"The trials show no clear effect of {listed(model.idle)} on {name}."
        for name, model in models.items()
        if model.idle
    ]
    notes += lesser
    local = all(model.error for model in models.values())
    error = (
        "one cut's standard error here"
        if local
        else "the fitted model's cross-validated error (RMSE)"
    )
    notes.append(f"± is {error}. Confirm with a trial cut.")
    idle = {name: model.idle for name, model in models.items()}
    return replace(card, notes=card.notes + notes, more_json=card.more_json | {"idle": idle})


def _errors(problem: Problem, choice: Choice) -> dict[str, float]:
    errors = {}
    for name, model in problem.spec.fitted.items():
        errors[name] = model.cv_rmse
        if model.error:
            point = choice.values[None], choice.outputs[None]
            value, error = problem.compute([name, error_name(name, True)], *point)[0].tolist()
            local = value * error if model.error.log else error
            errors[name] = local if math.isfinite(local) else model.cv_rmse
    return errors


def _with_given_responses(problem: Problem) -> Problem:
    """The problem with its responses as outputs, to see what follows from other values of them."""
    spec = problem.original
    return problem.without_margin().varied(
        measured={name: Measured() for name in spec.fitted},
        formulas={name: text for name, text in spec.formulas.items() if name not in spec.fitted},
        fitted={},
        tried=None,
        uncertain={},
    )


def _floored(problem: Problem, choice: Choice) -> list[str]:
    models = problem.spec.fitted
    values = problem.compute(list(models), choice.values[None], choice.outputs[None])[0]
    return [
        f"Here the model of {name} falls below anything plausible, and is held at {value:g}. "
        "Do not rely on that value."
        for (name, model), value in zip(models.items(), values, strict=True)
        if value == model.floor != 0
    ]


def _with_region(card: Card, problem: Problem, choice: Choice) -> Card:
    spec, names = problem.spec, reach_names(problem.spec)
    if spec.tried is None:
        note = "This file does not say where its trials lay. Fit it again for intervals, and to "
        return replace(card, notes=[*card.notes, note + "keep the settings among the trials."])
    reaches = problem.compute(list(names.values()), choice.values[None], choice.outputs[None])[0]
    beyond = [t for t, reach in zip(names, reaches, strict=True) if not reach <= 1 + TOLERANCE]
    beyond += fitted_trials.out_of_range(spec.tried, card.settings)
    first, notes = [], []
    if beyond:
        cure = "" if spec.extrapolate or card.feasible else " --extrapolate allows that."
        first.append(
            f"EXTRAPOLATED: these settings lie outside the tried region ({listed(beyond)}). "
            f"No trial supports the predictions, and their intervals may be too narrow.{cure}"
        )
    elif spec.extrapolate:
        notes.append(
            "The search was free to extrapolate, but these settings are in the tried region."
        )
    elif reaches.max(initial=0) > AT_EDGE:
        notes.append(
            "At the edge of the tried region. Better settings may lie beyond it: run trials "
            "there, or see --extrapolate."
        )
    more = card.more_json | {"extrapolated": bool(beyond)}
    return replace(card, notes=first + card.notes + notes, more_json=more)
