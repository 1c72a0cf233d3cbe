"""Quick searches around a card's point, several side by side, for its questions of "what if".

Each is a small differential evolution, which can change whole numbers and choices, and then SLSQP.
"""

import warnings
from collections.abc import Sequence

import numpy as np

from cutexp.problems.limits import Limit
from cutexp.problems.problem import Problem
from cutexp.support.arrays import Floats, Points

MOST_VARIABLES = 50
POPULATION, GENERATIONS = 40, 120
SAMPLED_GENERATIONS = 15  # where a point costs hundreds of draws
DIFFERENCE = 1e-6
MET = 1e-7  # of a bound: SLSQP ends this near a limit, on either side
FAR = 1e10

Goal = tuple[str, float]  # a formula, and the sign that makes it one to minimise


def can_improve(problem: Problem) -> bool:
    return not problem.outputs and len(problem.variables) <= MOST_VARIABLES


class Improver:
    """A search is a row of weights and a row of caps, over the goals and then the limits."""

    def __init__(
        self, problem: Problem, values: Floats, goals: Sequence[Goal], limits: Sequence[Limit]
    ) -> None:
        self.problem, self.count = problem, len(goals)
        self._terms = problem.scorer([formula for formula, _ in goals], limits)
        self.start = _in_cube(problem, values)
        own = self._terms(self.start[None])[0]
        self.width, self.signs = len(own), np.array([sign for _, sign in goals])
        self.usual = own[: self.count]
        self._sizes = np.where(np.abs(self.usual) > 1e-12, np.abs(self.usual), 1.0)
        self._sampled = problem.is_sampled(limits)

    def searches(self, count: int) -> tuple[Floats, Floats]:
        """Weights and caps to start from: the least sum of the goals' shares, with none worse."""
        weights, caps = np.zeros((2, count, self.width))
        weights[:, : self.count] = 1
        return weights, caps

    def best(self, weights: Floats, caps: Floats) -> tuple[Points, Floats]:
        """Each search's best point and its terms, which are NaN where it found none allowed."""
        points = np.tile(self.start, (len(weights), 1))
        on_limits = (self.terms(points[:1]) <= caps + MET).all()
        if self.problem.has_steps or not self.problem.continuous.all() or not on_limits:
            points = self._evolved(weights, caps)
        points = np.array([self._finished(*one) for one in zip(points, weights, caps, strict=True)])
        terms = self.terms(points)
        terms[(terms > caps + MET).any(axis=1)] = np.nan
        return points, terms

    def terms(self, points: Points) -> Floats:
        """Each goal's loss against the start, as a share of it, and then each limit's excess."""
        terms = self._terms(np.ascontiguousarray(points))
        terms[:, : self.count] = (terms[:, : self.count] - self.usual) * self.signs / self._sizes
        return np.where(np.isfinite(terms), terms, FAR)

    def goals_of(self, terms: Floats) -> Floats:
        return self.usual + terms[..., : self.count] * self.signs * self._sizes

    def _judged(self, points: Floats, weights: Floats, caps: Floats) -> tuple[Floats, Floats]:
        """Violation and loss, indexed by search and point."""
        terms = self.terms(points.reshape(-1, len(self.start))).reshape(*points.shape[:2], -1)
        violation = np.maximum(terms - caps[:, None] - MET, 0).sum(axis=2)
        return violation, (terms * weights[:, None]).sum(axis=2)

    def _evolved(self, weights: Floats, caps: Floats) -> Points:
        rng, rows = np.random.default_rng(0), np.arange(len(weights))[:, None]
        shape = (len(weights), POPULATION, len(self.start))
        points = rng.random(shape)
        points[:, ::2] = (self.start + rng.normal(0, 0.1, points[:, ::2].shape)).clip(0, 1)
        violation, loss = self._judged(points, weights, caps)
        for _ in range(SAMPLED_GENERATIONS if self._sampled else GENERATIONS):
            order = np.lexsort((loss, violation))
            picks = rng.integers(POPULATION, size=(3, *shape[:2]))
            leaders = points[rows, order[rows, picks[0] // 3]]
            step = leaders - points + points[rows, picks[1]] - points[rows, picks[2]]
            moved = points + rng.uniform(0.4, 1, (*shape[:2], 1)) * step
            trials = np.where(rng.random(shape) < 0.9, moved.clip(0, 1), points)
            new_violation, new_loss = self._judged(trials, weights, caps)
            won = (new_violation < violation) | ((new_violation == violation) & (new_loss <= loss))
            points[won], violation[won], loss[won] = trials[won], new_violation[won], new_loss[won]
        return points[rows[:, 0], np.lexsort((loss, violation))[:, 0]]

    def _finished(self, found: Floats, weights: Floats, caps: Floats) -> Floats:
        """The start took no part in the evolution, which it would have drawn to itself."""
        starts = np.unique([self.start, found], axis=0)
        points = np.array([*starts, *(self._descended(one, weights, caps) for one in starts)])
        violation, loss = self._judged(points[None], weights[None], caps[None])
        return points[np.lexsort((loss[0], violation[0]))[0]]

    def _descended(self, start: Floats, weights: Floats, caps: Floats) -> Floats:
        from scipy.optimize import minimize  # slow to import

        free, capped = np.flatnonzero(self.problem.continuous), np.isfinite(caps)
        if not len(free):
            return start
        last: dict[bytes, tuple[Floats, Floats]] = {}

        def linearised(x: Floats) -> tuple[Floats, Floats]:
            if x.tobytes() not in last:
                shifts = np.where(x > 0.5, -DIFFERENCE, DIFFERENCE)
                batch = np.tile(start, (len(free) + 1, 1))
                batch[:, free] = np.vstack((x, x + np.diag(shifts))).clip(0, 1)
                terms = self.terms(batch)
                last[x.tobytes()] = terms[0], (terms[1:] - terms[0]).T / shifts
            return last[x.tobytes()]

        limits = {
            "type": "ineq",
            "fun": lambda x: (caps - linearised(x)[0])[capped],
            "jac": lambda x: -linearised(x)[1][capped],
        }
        with warnings.catch_warnings(action="ignore"):
            result = minimize(
                lambda x: weights @ linearised(x)[0],
                start[free],
                jac=lambda x: weights @ linearised(x)[1],
                method="SLSQP",
                bounds=[(0, 1)] * len(free),
                constraints=[limits] if capped.any() else [],
                options={"maxiter": 15 if self._sampled else 40, "ftol": 1e-9},
            )
        end = start.copy()
        end[free] = np.nan_to_num(result.x).clip(0, 1)
        return end


def _in_cube(problem: Problem, values: Floats) -> Floats:
    """The point that decodes to these values, by bisection, as bounds may follow other values."""
    point = np.full(len(values), 0.5)
    for column, variable in enumerate(problem.spec.variables.values()):
        if variable.choices:
            codes = np.array(variable.levels or range(len(variable.choices)))
            point[column] = (np.abs(codes - values[column]).argmin() + 0.5) / len(codes)
            continue
        low, high = 0.0, 1.0
        for _ in range(9):
            batch = np.tile(point, (33, 1))
            batch[:, column] = marks = np.linspace(low, high, 33)
            at = min(np.searchsorted(problem.decode(batch)[:, column], values[column]), 32)
            low, high = marks[max(at - 1, 0)], marks[at]
        point[column] = high
    return point
