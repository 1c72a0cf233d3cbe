"""A run's result, from what its islands found."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from cutexp.islands.harvest import Harvest
from cutexp.islands.plan import Search
from cutexp.islands.stopping import TARGET
from cutexp.islands.trace import merged
from cutexp.pareto.archive import front_of
from cutexp.pareto.indicators import Box, quality
from cutexp.pareto.population import Population
from cutexp.support.arrays import Floats, Ints


@dataclass
class Outcome:
    front: Population  # sorted by the first objective; empty if nothing was feasible
    closest: Population  # if nothing was feasible: the point of least violation
    marks: Ints  # evaluations: the search's marks, as far as the run came
    curve: Floats  # the quality at each
    evaluations: int
    non_finite: int
    failed_calls: int = 0
    stopped: str = ""  # the rule that ended it before its budget
    history: list[Floats] = field(default_factory=list)  # each mark's front, if no box is known
    error: str = ""  # why it is only the best so far
    notes: list[str] = field(default_factory=list)  # cautions about its simulator
    trace: Floats | None = None  # with one objective: evaluations and value of each improvement


def combine(harvests: Sequence[Harvest], search: Search, box: Box | None) -> Outcome:
    """Islands' archives merge into one of the usual size, so that more islands gain no room."""
    front = Population.together([harvest.archive for harvest in harvests])
    if len(harvests) > 1:
        front = front.take(front_of(front.objectives, search.archive))
    marks, places = _spent_at_marks(harvests, search)
    fronts = [*(_front_at(place, harvests, search.archive) for place in places), front.objectives]
    closest = Population.together([harvest.closest for harvest in harvests])
    unmeasured = box is None and front.objectives.shape[1] > 1
    stops = [harvest.stopped for harvest in harvests]
    failed = {key for harvest in harvests for key in harvest.failed}
    traces = [harvest.trace for harvest in harvests if harvest.trace]
    made = [harvest.evaluations for harvest in harvests]
    return Outcome(
        front,
        closest.part(0, 0) if len(front) else closest.best(1),
        marks,
        np.zeros(len(fronts)) if unmeasured else _curve(fronts, box),
        int(marks[-1]),
        max(0, sum(harvest.non_finite for harvest in harvests) - len(failed)),
        len(failed),
        TARGET if TARGET in stops else max(stops),
        fronts if unmeasured else [],
        trace=merged(traces, made) if len(traces) == len(harvests) else None,
    )


def _curve(fronts: Sequence[Floats], box: Box | None) -> Floats:
    return box.hypervolumes(fronts) if box else np.array([quality(one, None) for one in fronts])


def _spent_at_marks(harvests: Sequence[Harvest], search: Search) -> tuple[Ints, list[int]]:
    """The evaluations made by each mark and by the end, and the places of those marks."""
    marks, made = np.array(search.marks), np.array([one.evaluations for one in harvests])
    if made.sum() == search.budget:
        return marks, list(range(len(marks) - 1))
    whole, rest = np.divmod(marks[:, None], len(harvests))
    spent = np.minimum(whole + (np.arange(len(harvests)) < rest), made).sum(axis=1)
    spent, places = np.unique(spent, return_index=True)
    return spent, places[:-1].tolist()


def _front_at(place: int, harvests: Sequence[Harvest], size: int) -> Floats:
    fronts = [
        one.history[place] if place < len(one.history) else one.archive.objectives
        for one in harvests
    ]
    if len(fronts) == 1:
        return fronts[0]
    pooled = np.concatenate(fronts)
    return pooled[front_of(pooled, size)]
