"""NSGA-III (Deb and Jain 2014), normalised after Blank, Deb and Roy (2019)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from cutexp.algorithms.base import Positive
from cutexp.algorithms.directions import directions, nearest_directions
from cutexp.algorithms.nsga2 import Breeder
from cutexp.pareto.population import Population
from cutexp.pareto.ranking import ranks
from cutexp.support.arrays import Floats, Ints, Points
from cutexp.support.compiled import kernel

OFF_AXIS = 1e-3  # of a range: a point this near an axis lies on it


@dataclass
class Niches:
    members: Population  # feasible ones first, in no order, so that only violation wins tournaments
    ideal: Floats  # of all feasible points so far
    extremes: Floats  # the objectives of the point nearest each axis
    span: Floats  # from the ideal point to where the extremes' plane cuts each axis


@dataclass(frozen=True)
class NSGA3(Breeder[Niches]):
    crossover_index: Positive = 30.0

    def start(self, first: Population, budget: int, rng: Generator) -> Niches:
        nothing = first.objectives[:0]
        niches = Niches(first.part(0, 0), np.full(nothing.shape[1], math.inf), nothing, np.empty(0))
        return self.tell(niches, first, rng)

    def ask(self, niches: Niches, rng: Generator) -> Points:
        return self.children(niches.members.points, rng)

    def tell(self, niches: Niches, scored: Population, rng: Generator) -> Niches:
        everyone = niches.members.join(scored)
        shuffled = rng.permutation(len(everyone))
        rank = ranks(everyone.objectives, everyone.violation)
        rows = shuffled[np.argsort(rank[shuffled], kind="stable")]
        last = rank[rows[self.population - 1]]
        if everyone.violation[rows[self.population - 1]] == 0:
            rows = rows[rank[rows] <= last]
            objectives = everyone.objectives.take(rows, 0)
            with np.errstate(all="ignore"):
                _normalise(niches, objectives, rank[rows] == 0)
                scaled = (objectives - niches.ideal) / niches.span
            lines = directions(len(niches.ideal), self.population)
            line, distance = nearest_directions(scaled, lines)
            sure = int(np.count_nonzero(rank < last))
            rows = rows[_by_niche(line, distance, sure, rng.random(len(lines)))]
        rows = rng.permutation(rows[: self.population])
        niches.members = everyone.take(rows[np.argsort(everyone.violation[rows], kind="stable")])
        return niches

    def receive(self, niches: Niches, migrants: Population) -> Niches:
        niches.members = niches.members.join(migrants)  # the next selection makes room
        return niches


def _normalise(niches: Niches, objectives: Floats, leading: np.ndarray) -> None:
    niches.ideal = ideal = np.minimum(niches.ideal, objectives.min(axis=0))
    widest = objectives.max(axis=0) - ideal
    front = objectives[leading].max(axis=0) - ideal
    front = np.where(front > 1e-6 * widest, front, np.where(widest > 0, widest, 1.0))
    known = np.vstack((niches.extremes, objectives[leading]))
    # Scaled first, or the objectives' units would decide which point is nearest an axis.
    scaled = (known - ideal) / (
        np.maximum(niches.span, 1e-3 * front) if len(niches.span) else front
    )
    weights = np.where(np.eye(len(ideal)), 1.0, 1e6)
    reach = (np.where(scaled < OFF_AXIS, 0.0, scaled) * weights[:, None]).max(axis=2)
    niches.extremes = known[reach.argmin(axis=1)]
    cuts = _intercepts((niches.extremes - ideal) / front)
    niches.span = front * cuts if ((cuts > 1e-6) & (cuts < 1e6)).all() else front
    niches.span = np.minimum(niches.span, np.maximum(widest, front))


def _by_niche(line: Ints, distance: Floats, sure: int, lots: Floats) -> Ints:
    """Rows in the order of their admission: after the `sure` ones, to the emptiest niche first.

    An empty niche takes its nearest point. The rows come shuffled, which settles other choices.
    """
    filled = np.bincount(line[:sure], minlength=len(lots))
    line, distance = line[sure:], distance[sure:]
    nearest = np.full(len(lots), math.inf)
    np.fmin.at(nearest, line, distance)
    order = np.lexsort(((distance != nearest[line]) | (filled[line] > 0), line))
    line = line[order]
    turn = filled[line] + np.arange(len(line)) - np.searchsorted(line, line)
    return np.concatenate((np.arange(sure), sure + order[np.lexsort((lots[line], turn))]))


@kernel
def _intercepts(corners: Floats) -> Floats:
    """Where the plane through these points cuts the axes; not finite if there is no one plane.

    By Gauss and Jordan's elimination, since LAPACK's last bits depend on the processor.
    """
    size, right = len(corners), np.ones(len(corners))
    for column in range(size):
        pivot = column
        for row in range(column, size):
            pivot = row if abs(corners[row, column]) > abs(corners[pivot, column]) else pivot
        for at in range(size):
            corners[column, at], corners[pivot, at] = corners[pivot, at], corners[column, at]
        right[column], right[pivot] = right[pivot], right[column]
        for row in range(size):
            if row != column:
                factor = corners[row, column] / corners[column, column]
                right[row] -= factor * right[column]
                for at in range(size):
                    corners[row, at] -= factor * corners[column, at]
    for row in range(size):
        right[row] = corners[row, row] / right[row]
    return right
