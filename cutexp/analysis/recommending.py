"""A card from a study."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from cutexp.analysis.pooled import basis_of, pool_fronts, records_of, with_known
from cutexp.card.card import make_card
from cutexp.card.choosing import Wish, wished_limits
from cutexp.card.content import Card
from cutexp.errors import InputError, StudyError, suggest
from cutexp.problems.problem import Problem
from cutexp.solving.narrowing import as_asked
from cutexp.solving.solve import solve
from cutexp.study.store import Store


def problems_of(store: Store, label: str | None, only_one: bool) -> list[str]:
    """The digests of the study's problems, or of those with this label or these words in it."""
    keys = {title: key for key, title in store.manifest.problems.items()}
    if label is None and only_one and len(keys) > 1:
        raise InputError(f"The study has several problems. Give --problem. {suggest('', keys)}")
    if label is None or label in keys:
        return [keys[label]] if label else list(keys.values())
    words = set(label.split())
    found = [
        key for title, key in keys.items() if words <= {*re.split("[ =]", title), *title.split()}
    ]
    if not found:
        raise InputError(f"The study has no problem '{label}'. {suggest(label, keys)}")
    if only_one and len(found) > 1:
        raise InputError(f"Several problems match '{label}'. {suggest('', keys)}")
    return found


def problem_asked(store: Store, key: str, changes: Mapping[str, Any], extrapolate: bool) -> Problem:
    return as_asked(basis_of(store, key).problem, changes, extrapolate)


def recommend(
    store: Store, key: str, wish: Wish, changes: Mapping[str, Any], extrapolate: bool
) -> Card:
    basis = basis_of(store, key)
    problem = basis.problem
    if changes or extrapolate:
        if problem.outputs:
            raise InputError(
                f"The runs of {problem.label} do not hold for other values, and its simulator "
                "would have to run again. Use `solve`, or a new study."
            )
        return solve(as_asked(problem, changes, extrapolate), wish)
    runs = pool_fronts(basis, records_of(store, key))
    card = make_card(replace(with_known(runs, basis), rough=bool(problem.spec.shop)), wish)
    if card is None:
        raise StudyError(f"No run of {problem.label} has a result yet. See runs.csv.")
    if not problem.outputs and _needs_a_search(problem, wish, card):
        # The front holds the best points without the limit, which need not be the best within it.
        searched = solve(problem, wish)
        if searched.feasible:
            note = "The study's runs did not know the limit, so it was searched anew."
            return replace(searched, notes=[*searched.notes, note])
    return card


def _needs_a_search(problem: Problem, wish: Wish, card: Card) -> bool:
    """Only a cap on an objective leaves the best point within it on the front."""
    signs = dict(zip(problem.objectives, problem.signs, strict=True))
    limits = wished_limits(problem, wish)
    caps = (
        not one.is_equality and signs.get(one.quantity) == (-1 if one.is_floor else 1)
        for one in limits
    )
    return bool(limits) and not (card.feasible and all(caps))
