"""Searches a problem with `auto` and the reference solver, and makes the card."""

import math
from typing import Annotated

import numpy as np
from pydantic import Field

from cutexp.algorithms.choice import AlgorithmFile
from cutexp.card.candidates import Candidates, feasible_points
from cutexp.card.card import make_card
from cutexp.card.choosing import Wish, single_aim, wished_limits
from cutexp.card.content import Card
from cutexp.card.today import todays_values
from cutexp.errors import InputError, StudyError
from cutexp.files.catalog import Catalog
from cutexp.islands.outcome import Outcome
from cutexp.islands.plan import Search
from cutexp.problems.problem import Problem
from cutexp.reference.best_known import solved as solver_values
from cutexp.reference.pilot import search
from cutexp.solving.narrowing import with_aim, with_limits
from cutexp.support.arrays import Floats
from cutexp.support.validation import Schema, Seed, validated
from cutexp.support.wording import counted

TIE = 1e-6  # relative; of two points this near in the aim, the one from the front is taken
AGREED = 1e-4
MOST_FOR_BAYES = 300  # evaluations; beyond that its own time grows, and `auto` has enough


class Effort(Schema):
    budget: Annotated[int, Field(ge=1, le=10**9)] | None = None
    seed: Seed = 0


def solve(problem: Problem, wish: Wish, budget: int | None = None, seed: int = 0) -> Card:
    effort = validated(Effort, {"budget": budget, "seed": seed}, "solve")
    problem.check_scorable()
    wished_limits(problem, wish)  # a mistake shows before the search
    if wish.today:
        todays_values(problem, wish.today)
    if problem.users_simulator and effort.budget is None:
        raise InputError(
            f"{problem.name} has a simulator. Say how many calls it may make, as in --budget 60."
        )
    find = _simulated if problem.outputs else _computed
    card = make_card(find(problem, wish, effort), wish)
    if card is None:
        raise StudyError(f"No point of {problem.label} could be scored.")
    return card


def _simulated(problem: Problem, wish: Wish, effort: Effort) -> Candidates:
    """One search, so that the budget bounds the calls."""
    narrowed, aim = with_limits(problem, wish.limits), single_aim(problem, wish)
    target = with_aim(narrowed, *aim) if aim else narrowed
    algorithm = "bayes" if _suits_bayes(target, effort) else "auto"
    outcome = _search(target, effort, algorithm)
    if outcome.error and not len(outcome.front):
        raise StudyError(f"The simulator of {problem.label} failed too often: {outcome.error}")
    found = _candidates(problem, outcome)
    if outcome.failed_calls:
        stop = f" The search stopped early: {outcome.error}" if outcome.error else ""
        found.notes.append(f"{counted(outcome.failed_calls, 'call')} failed.{stop}")
    found.notes.append(
        f"The best of {outcome.evaluations:,} evaluations by `{algorithm}`, and not proven optimal."
    )
    found.notes += outcome.notes
    return found


def _computed(problem: Problem, wish: Wish, effort: Effort) -> Candidates:
    narrowed, aim = with_limits(problem, wish.limits), single_aim(problem, wish)
    target = with_aim(narrowed, *aim) if aim else narrowed
    outcome = _search(target, effort)
    solved, unsolved = solver_values(target)
    found = _candidates(problem, outcome)
    values = [found.front.points, *([] if solved is None else [solved])]
    if aim:
        values = [_best(target, np.vstack([*values, _polished(target, outcome.front.points)]))]
        if len(problem.objectives) > 1 and len(values[0]):
            values = [_efficient(narrowed, target, values[0], effort)]
    found.front = feasible_points(problem, np.vstack(values))
    if not len(found.front) and wish.limits:  # the card then shows how near the limits can be met
        return _computed(problem, Wish(), effort)
    found.rough = solved is None
    if len(found.front):
        found.notes.append(_provenance(target, outcome, solved, unsolved))
    return found


def _suits_bayes(problem: Problem, effort: Effort) -> bool:
    if not problem.users_simulator or (effort.budget or 0) > MOST_FOR_BAYES:
        return False
    try:
        AlgorithmFile("bayes", Catalog()).choose({}).build().for_problem(problem)
    except InputError:
        return False
    return True


def _search(problem: Problem, effort: Effort, algorithm: str = "auto") -> Outcome:
    budget = effort.budget or Search().budget
    failures = budget // 2 if problem.users_simulator else 0  # slow calls must not be thrown away
    return search(problem, budget, effort.seed, algorithm, failures)


def _candidates(problem: Problem, outcome: Outcome) -> Candidates:
    front, closest = outcome.front, outcome.closest
    return Candidates(
        problem,
        feasible_points(problem, problem.decode(front.points), front.outputs),
        [(problem.decode(closest.points), closest.outputs)] if len(closest) else [],
    )


def _polished(target: Problem, points: Floats) -> Floats:
    from cutexp.reference.solver import polished  # SciPy is slow to import

    return target.decode(np.vstack([points, *(polished(target, point) for point in points)]))


def _losses(target: Problem, values: Floats) -> Floats:
    return feasible_points(target, values).objectives[:, 0]


def _best(target: Problem, values: Floats) -> Floats:
    return values[np.argsort(_losses(target, values), kind="stable")[:1]]


def _efficient(narrowed: Problem, target: Problem, best: Floats, effort: Effort) -> Floats:
    """A search by one aim leaves what the aim ignores to chance. The front's own end does not."""
    points = _search(narrowed, effort).front.points
    nearest = points[np.argsort(_losses(target, target.decode(points)), kind="stable")[:1]]
    rival = _best(target, _polished(target, nearest))
    if not len(rival):
        return best
    least, other = _losses(target, np.vstack((best, rival)))
    return rival if other <= least + TIE * abs(least) + 1e-12 else best


def _provenance(target: Problem, outcome: Outcome, solved: Floats | None, unsolved: str) -> str:
    searched = f"a search of {outcome.evaluations:,} evaluations"
    if solved is None:
        return (
            f"Found by {searched} alone, as the reference solver does not apply ({unsolved}). "
            "Another --seed may find better."
        )
    if len(target.objectives) > 1:
        return f"Found by {searched} and the reference solver, and not proven optimal."
    own = outcome.front.objectives.min(initial=math.inf)
    if math.isclose(own, _losses(target, solved).min(), rel_tol=AGREED, abs_tol=1e-9):
        return f"The reference solver and {searched} agree on this optimum."
    return (
        f"The better of the reference solver's result and that of {searched}. They differ, so a "
        "larger --budget may find better."
    )
