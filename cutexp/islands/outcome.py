"""A run's result, from what its islands found."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cutexp.islands.island import Harvest
from cutexp.islands.plan import Search
from cutexp.pareto.archive import front_of
from cutexp.pareto.indicators import Box, quality
from cutexp.pareto.population import Population
from cutexp.support.arrays import Floats


@dataclass
class Outcome:
    front: Population  # sorted by the first objective; empty if nothing was feasible
    closest: Population  # if nothing was feasible: the point of least violation
    curve: Floats  # the quality at each of the search's marks
    evaluations: int
    non_finite: int


def combine(harvests: Sequence[Harvest], search: Search, box: Box | None) -> Outcome:
    """Islands' archives merge into one of the usual size, so that more islands gain no room."""
    front = Population.together([harvest.archive for harvest in harvests])
    fronts = harvests[0].history
    if len(harvests) > 1:
        front = front.take(front_of(front.objectives, search.archive))
        pooled = map(np.concatenate, zip(*(harvest.history for harvest in harvests), strict=True))
        fronts = [objectives[front_of(objectives, search.archive)] for objectives in pooled]
    closest = Population.together([harvest.closest for harvest in harvests])
    curve = [quality(objectives, box) for objectives in (*fronts[:-1], front.objectives)]
    return Outcome(
        front,
        closest.part(0, 0) if len(front) else closest.best(1),
        np.array(curve),
        sum(harvest.evaluations for harvest in harvests),
        sum(harvest.non_finite for harvest in harvests),
    )
