"""Why this answer: what easing each limit would gain, or what stands in the way of any answer."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cutexp.card.choosing import Choice
from cutexp.card.content import SIGNS, Card, LimitReading
from cutexp.card.improving import Goal, Improver, can_improve
from cutexp.card.units import worded
from cutexp.problems.limits import Limit
from cutexp.problems.problem import Problem
from cutexp.support.text_table import TextTable
from cutexp.support.wording import listed

EASING = 0.1
NEAR = 0.3  # a limit with this margin may still bar one pass fewer, or the next gear
LEAST_GAIN = 5e-4  # as a share
MOST_LIMITS = 20


def amend(
    card: Card, problem: Problem, choice: Choice, shown: Sequence[Limit], goals: Sequence[Goal]
) -> Card:
    """`shown` are the limits of the card's readings, which are still in the file's units."""
    if not can_improve(problem):
        return card
    pairs = [
        (reading, limit)
        for reading, limit in zip(card.limits, shown, strict=True)
        if reading.margin is not None and reading.limit is not None and not limit.is_equality
    ]
    pairs = sorted(pairs, key=lambda pair: pair[0].margin or 0)[:MOST_LIMITS]
    if not card.feasible:
        return _with_obstacles(card, problem, choice, pairs) if pairs else card
    reach = 0 if problem.continuous.all() else NEAR
    pairs = [
        (reading, limit)
        for reading, limit in pairs
        if reading.limit and (reading.binding or (reading.margin or 0) < reach)
    ]
    return _with_gains(card, problem, choice, pairs, goals) if pairs else card


def _with_gains(
    card: Card,
    problem: Problem,
    choice: Choice,
    pairs: list[tuple[LimitReading, Limit]],
    goals: Sequence[Goal],
) -> Card:
    """The last search eases nothing, so that what rounding lost is not counted as a gain."""
    limits = [*problem.limits, *choice.limits]
    improver = Improver(problem, choice.values, goals, limits)
    weights, caps = improver.searches(len(pairs) + 1)
    for row, (_, limit) in enumerate(pairs):
        caps[row, improver.count + limits.index(limit)] = EASING
    terms = improver.best(weights, caps)[1]
    if np.isnan(terms).any():
        return card
    *eased, usual = improver.goals_of(terms).tolist()
    rows, answers = [], []
    for (reading, _), found, own in zip(pairs, eased, terms, strict=False):
        gained = float((terms[-1] - own)[: improver.count].sum()) >= LEAST_GAIN
        if not gained and not reading.binding:
            continue
        parts, changes = [], {}
        for (name, _), before, after in zip(goals, usual, found, strict=True):
            change, unit = (after - before) * gained, problem.spec.unit_of(name)
            share = change / abs(before) if before else None
            changes[name] = {"change": change * card.display.factor(unit), "share": share}
            if change and (share is None or abs(share) >= LEAST_GAIN):
                amount = "+" * (change > 0) + worded(change, unit, card.display, 3)
                parts.append(f"{name} {amount}" + ("" if share is None else f" ({share:+.1%})"))
        bound = _eased(reading, EASING)
        rows.append(
            [reading.name, _rule(card, reading, bound), ", ".join(parts) or "nothing alone"]
        )
        eased_to = bound * card.display.factor(reading.unit)
        answers.append({"name": reading.name, "eased_to": eased_to, "gains": changes})
    if not rows:
        return card
    table = TextTable(["", f"eased by {EASING:.0%}", "would gain"], rows, (0, 1, 2))
    return replace(
        card,
        more_tables=[*card.more_tables, ("Why this answer", table)],
        more_json=card.more_json | {"why": answers},
    )


def _with_obstacles(
    card: Card, problem: Problem, choice: Choice, pairs: list[tuple[LimitReading, Limit]]
) -> Card:
    """For each limit, the least excess that keeps all the others."""
    limits = [*problem.limits, *choice.limits]
    improver = Improver(problem, choice.values, [], limits)
    weights, caps = improver.searches(len(pairs))
    columns = [limits.index(limit) for _, limit in pairs]
    rows = np.arange(len(pairs))
    weights[rows, columns], caps[rows, columns] = 1, np.inf
    points, terms = improver.best(weights, caps)
    cells, answers = [], []
    for (reading, limit), values, excess in zip(
        pairs, problem.decode(points), terms[rows, columns].tolist(), strict=True
    ):
        if 0 < excess < 1e6:
            bound = float(problem.compute([limit.bound], values[None])[0, 0])
            needed = _eased(replace(reading, limit=bound), excess)
            cells.append([reading.name, _rule(card, reading, bound), _rule(card, reading, needed)])
            needs = needed * card.display.factor(reading.unit)
            answers.append({"name": reading.name, "needs": needs})
    broken = list(dict.fromkeys(one.name for one in card.limits if one.broken))
    reason = card.reason + (f" It breaks {listed(broken)}." if broken else "")
    notes = []
    if (terms[rows, columns] <= 0).any():
        notes.append(
            "Settings that keep every limit do exist. Search longer, with a larger budget."
        )
    elif not cells and len(pairs) > 1:
        notes.append("Easing any one limit alone would not be enough.")
    if problem.spec.confidence:
        free = Improver(problem.without_margin(), choice.values, [], limits)
        if not np.isnan(free.best(*free.searches(1))[1]).any():
            notes.append("Without the margin that the confidence asks for, the limits can be kept.")
    table = TextTable(["", "is", "would have to be"], cells, (0, 1, 2))
    title = "What stands in the way" + " (easing any one is enough)" * (len(cells) > 1)
    return replace(
        card,
        reason=reason,
        notes=notes + card.notes,
        more_tables=card.more_tables + [(title, table)] * bool(cells),
        more_json=card.more_json | {"obstacles": answers},
    )


def _eased(reading: LimitReading, share: float) -> float:
    bound = reading.limit or 0.0
    return bound + share * (abs(bound) or 1) * (-1 if reading.sign == ">=" else 1)


def _rule(card: Card, reading: LimitReading, bound: float) -> str:
    return f"{SIGNS[reading.sign]} {worded(bound, reading.unit, card.display)}"
