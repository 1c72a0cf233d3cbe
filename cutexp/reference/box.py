"""The hypervolume box of a problem that is quick to score."""

from functools import lru_cache

import numpy as np

from cutexp.pareto.archive import front_of
from cutexp.pareto.indicators import Box
from cutexp.problems.problem import Problem
from cutexp.reference.pilot import pilot
from cutexp.support.arrays import Floats

STEEPEST = 200.0  # loss for gain, both as shares of the box
MOST_STRAGGLERS = 0.05  # of the points
ROUNDS = 8


@lru_cache(maxsize=32)
def box_for(problem: Problem) -> Box | None:
    """The file's own, or else the one around a pilot's front. None with one objective."""
    if len(problem.objectives) == 1:
        return None
    return problem.declared_box or fitting_box(pilot(problem).objectives)


def fitting_box(front: Floats) -> Box:
    """The box around a front, but for stragglers that lose much to gain next to nothing.

    Such points are not dominated, yet lie far from the true front (Ikeda, Kita and Kobayashi
    2001). One alone would stretch the box many times over.
    """
    front = front[np.isfinite(front).all(axis=1)]
    box, fewest = Box.around(front), max(2, (1 - MOST_STRAGGLERS) * len(front))
    for _ in range(ROUNDS):
        front = _without_stragglers(front, box)
        if len(front) < fewest:  # a true front's long, flat end is as steep, but has many points
            break
        trimmed = Box.around(front)
        spans = [np.subtract(one.nadir, one.ideal) for one in (trimmed, box)]
        if (spans[0] > 0.7 * spans[1]).all():
            break
        box = trimmed
    return box


def _without_stragglers(front: Floats, box: Box) -> Floats:
    scaled = box.scale(front)
    tilted = scaled + scaled.sum(axis=1, keepdims=True) / STEEPEST
    return front[front_of(tilted, len(front))] if len(front) else front
