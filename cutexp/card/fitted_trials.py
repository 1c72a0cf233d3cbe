"""The trials on a card: the nearest to its settings, and the best so far."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from cutexp.card.choosing import Choice
from cutexp.card.content import Card, finite
from cutexp.problems.assessment import TOLERANCE
from cutexp.problems.fitted import Tried
from cutexp.problems.limits import Limit
from cutexp.problems.problem import Problem
from cutexp.support.arrays import Floats
from cutexp.support.text_table import TextTable
from cutexp.support.wording import figure

OTHER_CHOICE = 2.0  # as a distance, where the whole range of a number is 1


def out_of_range(tried: Tried, settings: Mapping[str, float | str]) -> list[str]:
    """The inputs that are set beyond all trials, which takes an edited file or a held value."""
    found = []
    for at, name in enumerate(tried.inputs, 2):
        numbers = [trial[at] for trial in tried.trials if not isinstance(trial[at], str)]
        value = settings.get(name)
        if numbers and isinstance(value, int | float):
            low, high = np.min(numbers), np.max(numbers)
            if not low - 1e-9 * (high - low) <= value <= high + 1e-9 * (high - low):
                found.append(f"{name} was tried from {low:g} to {high:g}")
    return found


def amend(
    card: Card, given: Problem, tried: Tried, choice: Choice, limits: Sequence[Limit]
) -> Card:
    """`given` is the problem with its responses as outputs."""
    if not tried.trials or not set(tried.responses) >= set(given.outputs):
        return card
    values = _values(given, tried, choice)
    first = 2 + len(tried.inputs)
    measured = np.array([trial[first:] for trial in tried.trials], np.float64)
    outputs = measured[:, [tried.responses.index(name) for name in given.outputs]]
    objectives = given.compute(given.objectives, values, outputs)
    held = [at for at, name in enumerate(given.variables) if name in given.held]
    alike = np.isclose(values[:, held], choice.values[held]).all(axis=1)
    allowed = alike & np.isfinite(np.hstack((values, objectives))).all(axis=1)
    if limits:
        allowed &= (given.excess(limits, values, outputs) <= TOLERANCE).all(axis=1)
    losses = np.where(np.reshape(allowed, (-1, 1)), objectives * given.signs, np.inf)
    best = dict(zip(given.objectives, losses.argmin(axis=0), strict=True)) if allowed.any() else {}

    def displayed(names: Sequence[str], cells: Sequence[float | str]) -> dict[str, Any]:
        factors = (card.display.factor(given.spec.unit_of(name)) for name in names)
        return {
            name: finite(cell if isinstance(cell, str) or factor == 1 else cell * factor)
            for name, cell, factor in zip(names, cells, factors, strict=True)
        }

    def described(row: int) -> dict[str, Any]:
        trial = tried.trials[row]
        return {
            "row": int(trial[0]),
            "rows": int(trial[1]),
            "settings": displayed(tried.inputs, trial[2:first]),
            "measured": displayed(tried.responses, trial[first:])
            | displayed(given.objectives, objectives[row].tolist()),
        }

    nearest = described(_nearest(given, values, choice.values))
    found = {name: described(row) for name, row in best.items()}
    shown = {"nearest": nearest} | {f"best {name}": trial for name, trial in found.items()}
    notes = []
    if not alike.any():
        notes.append("No trial was made at the held values, so none is shown as the best.")
    elif not best:
        notes.append("No trial so far met every limit.")
    elif not card.feasible:
        row = next(iter(found.values()))["row"]
        notes.append(f"The trial in row {row} met every limit, though the model expects none to.")
    return replace(
        card,
        notes=card.notes + notes,
        more_tables=[*card.more_tables, ("Trials so far", _table(shown))],
        more_json=card.more_json | {"nearest_trial": nearest, "best_trials": found},
    )


def _values(problem: Problem, tried: Tried, choice: Choice) -> Floats:
    """A variable that the trials lack is as on the card. A choice that the file lacks is NaN."""
    values = np.tile(choice.values, (len(tried.trials), 1))
    for at, name in enumerate(tried.inputs, 2):
        if name in problem.variables:
            variable = problem.spec.variables[name]
            codes = variable.levels or range(len(variable.choices or ()))
            known = dict(zip(variable.choices or (), codes, strict=True))
            values[:, problem.variables.index(name)] = [
                known.get(cell, np.nan) if isinstance(cell, str) else cell
                for cell in (trial[at] for trial in tried.trials)
            ]
    return values


def _nearest(problem: Problem, values: Floats, point: Floats) -> int:
    choices = [bool(variable.choices) for variable in problem.spec.variables.values()]
    spans = np.ptp(values, axis=0)
    gaps = (values - point) / np.where(spans > 0, spans, 1.0)
    return int(
        (np.where(choices, OTHER_CHOICE * (values != point), gaps) ** 2).sum(axis=1).argmin()
    )


def _table(trials: Mapping[str, dict[str, Any]]) -> TextTable:
    rows = [
        [
            title,
            f"{trial['row']}" + (f" and {trial['rows'] - 1} more" if trial["rows"] > 1 else ""),
            *(v if isinstance(v, str) else figure(v, 6) for v in trial["settings"].values()),
            *map(figure, trial["measured"].values()),
        ]
        for title, trial in trials.items()
    ]
    return TextTable(
        ["", "row", *trials["nearest"]["settings"], *trials["nearest"]["measured"]], rows, (0,)
    )
