"""The card's intervals: for each fitted response, and for whatever is computed from them."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import NormalDist

import numpy as np

from cutexp.card.choosing import Choice
from cutexp.card.content import Card, finite
from cutexp.problems.fitted import error_name
from cutexp.problems.limits import Limit
from cutexp.problems.problem import Problem
from cutexp.support.arrays import Floats
from cutexp.support.text_table import TextTable
from cutexp.support.wording import figure

LEVEL = 0.9
DRAWS = 1_000


def amend(
    card: Card, problem: Problem, given: Problem, choice: Choice, limits: Sequence[Limit]
) -> Card:
    """`given` is the problem with its responses as outputs."""
    spec = problem.spec
    if any(model.error is None for model in spec.fitted.values()):
        return card
    outputs = problem.compute(given.outputs, choice.values[None])[0]
    cuts, means = (_draws(problem, choice, one_cut) for one_cut in (True, False))
    return with_intervals(card, given, choice.values, limits, outputs, cuts, means)


def with_intervals(
    card: Card,
    problem: Problem,
    values: Floats,
    limits: Sequence[Limit],
    outputs: Floats,
    cuts: Floats,
    means: Floats,
) -> Card:
    """From the predicted `outputs`, and rows of draws of them: for one cut, and for the mean."""
    names = [*problem.objectives, *problem.outputs, *(limit.quantity for limit in limits)]
    names = list(dict.fromkeys(names))
    units = [problem.spec.unit_of(name) for name in names]
    factors = np.array([card.display.factor(unit) for unit in units])
    predicted, *drawn = (
        factors * problem.compute(names, np.tile(values, (len(rows), 1)), rows)
        for rows in (outputs[None], cuts, means)
    )
    ends = [np.quantile(one, [0.5 - LEVEL / 2, 0.5 + LEVEL / 2], axis=0) for one in drawn]
    rows, intervals = [], {}
    for at, name in enumerate(names):
        value, (cut, mean) = float(predicted[0, at]), (one[:, at].tolist() for one in ends)
        if name in problem.outputs or cut[0] < cut[1]:
            digits = _digits(*mean)
            spans = [" to ".join(figure(end, digits) for end in pair) for pair in (cut, mean)]
            rows.append([name, figure(value, digits), *spans, card.display.unit(units[at])])
            intervals[name] = {
                "level": LEVEL,
                "predicted": finite(value),
                "one_cut": list(map(finite, cut)),
                "mean": list(map(finite, mean)),
            }
    table = TextTable(["", "predicted", "one cut", "mean of many cuts", ""], rows, (0, 4))
    return replace(
        card,
        more_tables=[*card.more_tables, (f"{LEVEL:.0%} prediction intervals", table)],
        more_json=card.more_json | {"intervals": intervals},
    )


def normal_draws(columns: int) -> Floats:
    """Each column holds evenly spread quantiles, in an order of its own."""
    normal = np.array([NormalDist().inv_cdf((at + 0.5) / DRAWS) for at in range(DRAWS)])
    rng = np.random.default_rng(0)
    return np.column_stack([rng.permutation(normal) for _ in range(columns)])


def _draws(problem: Problem, choice: Choice, one_cut: bool) -> Floats:
    models, columns = problem.spec.fitted, []
    for (name, model), normal in zip(models.items(), normal_draws(len(models)).T, strict=True):
        value, error = problem.compute([name, error_name(name, one_cut)], choice.values[None])[0]
        shifts = error * normal
        if model.error and model.error.log:
            columns.append(value * np.exp(np.minimum(shifts, 700)))
        else:
            columns.append(np.maximum(value + shifts, -np.inf if model.floor is None else 0.0))
    return np.column_stack(columns)


def _digits(low: float, high: float) -> int:
    """Enough to tell the ends apart."""
    return next((d for d in range(3, 6) if high - low > 10.0 ** (2 - d) * abs(high) / 2), 6)
