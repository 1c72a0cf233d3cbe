"""What a card says where its problem is uncertain: chances, spreads and the margin's price."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cutexp.card.choosing import Choice
from cutexp.card.content import Card, LimitReading, chance_text, finite
from cutexp.card.improving import Goal, Improver, can_improve
from cutexp.card.units import worded
from cutexp.card.why import LEAST_GAIN
from cutexp.problems.assessment import TOLERANCE
from cutexp.problems.limits import Limit
from cutexp.problems.problem import Problem
from cutexp.problems.uncertain import Uncertain
from cutexp.support.arrays import Floats
from cutexp.support.text_table import TextTable
from cutexp.support.wording import figure, listed

DRAWS = 2**17  # a chance then has a standard error of at most 0.14 points
SPREAD = (0.05, 0.95)
RISKY = 0.9


def applies(problem: Problem) -> bool:
    return bool(problem.spec.uncertain or problem.spec.confidence)


def chance_of_all(
    problem: Problem, limits: Sequence[Limit], values: Floats, outputs: Floats
) -> float:
    return float(_holding(problem, limits, np.append(values, outputs)).all(axis=1).mean())


def amend(card: Card, problem: Problem, choice: Choice, limits: Sequence[Limit]) -> Card:
    """`limits` are those that the card shows."""
    if not (applies(problem) or _limits_a_fit(problem, limits)) or not problem.uncertain.draws:
        return card
    model, point = problem.uncertain, np.append(choice.values, choice.outputs)
    holding = _holding(problem, limits, point)
    quantities = model.outcomes([model.node(one.quantity) for one in limits], point, DRAWS // 8)
    readings = [
        _reading(problem, *one)
        for one in zip(card.limits, limits, holding.T, quantities.T, strict=True)
    ]
    chance = float(holding.all(axis=1).mean())
    laws = [_described(problem, name, model.laws[name]) for name in model.drawn.values()]
    notes = [f"The chances allow for {', '.join(laws)}, and for no other error of the model."]
    if card.feasible and not problem.spec.confidence and chance < RISKY:
        notes.insert(
            0,
            f"The chance that these settings keep every limit is only {chance_text(chance)}. "
            "--confidence 0.95 leaves a margin.",
        )
    card = replace(
        card,
        limits=readings,
        notes=[*notes, *card.notes],
        confidence=problem.spec.confidence,
        chance=chance,
    )
    return (
        _with_spread(card, problem, point)
        if card.feasible
        else replace(card, more_json=card.more_json | {"spread": {}})
    )


def with_price(card: Card, problem: Problem, choice: Choice, goals: Sequence[Goal]) -> Card:
    """What the best settings without the margin would gain, with no goal worse."""
    if not problem.spec.confidence or not card.feasible or not can_improve(problem):
        return card
    limits = [*problem.limits, *choice.limits]
    best = []
    for one in (problem, problem.without_margin()):
        improver = Improver(one, choice.values, goals, limits)
        best.append(improver.goals_of(improver.best(*improver.searches(1))[1][0]))
    if np.isnan(best).any():
        return card
    prices, parts = {}, []
    for (name, sign), held, free in zip(goals, *np.array(best).tolist(), strict=True):
        price, unit = max(0.0, sign * (held - free)), problem.spec.unit_of(name)
        share = price / abs(free) if free else None
        prices[name] = {"amount": price * card.display.factor(unit), "share": share}
        if price and (share is None or share >= LEAST_GAIN):
            more = "" if share is None else f" ({share:.1%})"
            parts.append(f"{worded(price, unit, card.display, 3)} of {name}{more}")
    note = f"The margin costs {listed(parts) or 'nothing'}."
    more_json = card.more_json | {"margin_cost": prices}
    return replace(card, notes=[note, *card.notes], more_json=more_json)


def _limits_a_fit(problem: Problem, limits: Sequence[Limit]) -> bool:
    return bool(problem.spec.fitted) and any(
        problem.uncertain.draws_of(problem.uncertain.excess(one)) and not one.is_equality
        for one in limits
    )


def _holding(problem: Problem, limits: Sequence[Limit], point: Floats) -> np.ndarray:
    """A row a draw, and a column a limit."""
    model = problem.uncertain
    return model.outcomes([model.excess(one) for one in limits], point, DRAWS) <= TOLERANCE


def _reading(
    problem: Problem, reading: LimitReading, limit: Limit, holding: np.ndarray, quantity: Floats
) -> LimitReading:
    model, confidence = problem.uncertain, problem.spec.confidence
    if not model.draws_of(model.excess(limit)):
        return reading
    worst = None
    if confidence and not model.draws_of(model.node(limit.bound)):
        worst = finite(
            float(np.quantile(quantity, 1 - confidence if limit.is_floor else confidence))
        )
    return replace(reading, chance=float(holding.mean()), at_confidence=worst)


def _with_spread(card: Card, problem: Problem, point: Floats) -> Card:
    model, rows, spreads = problem.uncertain, [], {}
    names = [name for name in problem.objectives if model.draws_of(model.names[name])]
    outcomes = model.outcomes([model.names[name] for name in names], point, DRAWS)
    for name, drawn in zip(names, outcomes.T, strict=True):
        unit = problem.spec.unit_of(name)
        with np.errstate(all="ignore"):
            found = np.append(drawn.mean(), np.quantile(drawn, SPREAD)) * card.display.factor(unit)
        mean, low, high = map(finite, found.tolist())
        spreads[name] = {"mean": mean, "low": low, "high": high}
        rows.append(
            [name, figure(mean), f"{figure(low)} to {figure(high)}", card.display.unit(unit)]
        )
    table = TextTable(["", "mean", "9 times in 10", ""], rows, (0, 3))
    told = "intervals" in card.more_json and not problem.spec.uncertain  # by a fit's own table
    return replace(
        card,
        more_tables=[("Spread", table)] * (bool(rows) and not told) + card.more_tables,
        more_json=card.more_json | {"spread": spreads},
    )


def _described(problem: Problem, name: str, law: Uncertain) -> str:
    if name not in problem.spec.constants:
        return f"the error of {name}"
    nowhere = np.full((1, len(problem.variables)), np.nan)
    sizes = problem.compute(law.between or [law.lognormal or law.normal or "0"], nowhere)[0]
    unit = "" if law.lognormal else problem.spec.unit_of(name)
    if not np.isfinite(sizes).all():
        return name
    size = f"{' to '.join(map(figure, sizes))} {unit}".strip()
    if law.between:
        return f"{name} (from {size})"
    return f"{name} ({'lognormal' if law.lognormal else 'normal'}, σ = {size})"
