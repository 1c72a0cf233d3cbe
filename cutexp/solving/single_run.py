"""One run in this process, with the box that its hypervolume is measured in."""

from collections.abc import Sequence
from typing import Any

from cutexp.algorithms.base import Algorithm
from cutexp.errors import InputError
from cutexp.islands.local import run_here
from cutexp.islands.outcome import Outcome
from cutexp.islands.plan import Search
from cutexp.pareto.indicators import Box
from cutexp.problems.problem import Problem
from cutexp.reference.box import box_for, fitting_box
from cutexp.trials.settings import start_points

OWN_BOX = (
    "The problem has no `box`, and a simulator gets no pilot, so the hypervolume is measured in "
    "the box around this run's own front. It cannot be compared with another run's."
)


def measured_run(
    problem: Problem,
    algorithms: Sequence[Algorithm[Any]],
    search: Search,
    seed: int,
    start: Any,
    max_failed_calls: int,
) -> tuple[Outcome, Box | None]:
    """`start` is a table, or None."""
    if not isinstance(max_failed_calls, int) or max_failed_calls < 0:
        raise InputError(f"max_failed_calls should be a count, but is {max_failed_calls!r}.")
    points = None if start is None else start_points(problem, start, search.budget)
    several = len(problem.objectives) > 1
    unknown = several and problem.users_simulator and problem.declared_box is None
    box = None if unknown else box_for(problem)
    outcome = run_here(problem, algorithms, search, seed, box, points, max_failed_calls)
    if unknown:
        box = fitting_box(outcome.front.objectives)
        outcome.curve = box.hypervolumes(outcome.history)
        outcome.notes.append(OWN_BOX)
    return outcome, box
