"""A card from a study."""

import re
from dataclasses import replace

from cutexp.analysis.pooled import basis_of, pool_fronts, records_of, with_known
from cutexp.card.content import CardContent, Note
from cutexp.errors import InputError, StudyError, suggest
from cutexp.problems.problem import Problem
from cutexp.solving.assembling import make_card
from cutexp.solving.narrowing import further_limits
from cutexp.solving.request import CardRequest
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


def recommend(store: Store, key: str, request: CardRequest) -> tuple[Problem, CardContent]:
    """The card, and the problem that it is for."""
    basis = basis_of(store, key)
    problem = request.load(basis.problem)
    if problem is not basis.problem:
        if problem.outputs:
            raise InputError(
                f"The runs of {basis.problem.label} do not hold for other values, and its "
                "simulator would have to run again. Use `solve`, or a new study."
            )
        return problem, solve(problem, request)
    runs = pool_fronts(basis, records_of(store, key))
    card = make_card(replace(with_known(runs, basis), rough=bool(problem.spec.shop)), request)
    if card is None:
        raise StudyError(f"No run of {problem.label} has a result yet. See runs.csv.")
    # The front holds the best points without the limit, which need not be the best within it.
    if not problem.outputs and _needs_a_search(problem, request, card):
        searched = solve(problem, request)
        if searched.feasible:
            card = replace(searched, notes=[*searched.notes, Note("searched_anew")])
    return problem, card


def _needs_a_search(problem: Problem, request: CardRequest, card: CardContent) -> bool:
    """Only a cap on an objective leaves the best point within it on the front."""
    signs = dict(zip(problem.objectives, problem.signs, strict=True))
    limits = further_limits(problem, request.limit)
    caps = (
        not one.is_equality and signs.get(one.quantity) == (-1 if one.is_floor else 1)
        for one in limits
    )
    return bool(limits) and not (card.feasible and all(caps))
