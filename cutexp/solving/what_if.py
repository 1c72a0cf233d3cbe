"""Quick searches around a card's point, several side by side, for its questions of "what if".

Each is a small differential evolution, which can change whole numbers and choices, and then SLSQP.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np

from cutexp.numerics.minimize import FAR, POPULATION, LocalSolver, minimize
from cutexp.problems.limits import Limit
from cutexp.problems.problem import Problem
from cutexp.support.arrays import Floats, Points

MOST_VARIABLES = 50
GENERATIONS, ITERATIONS = 120, 40
SAMPLED_EFFORT = 15  # generations and iterations, where a point costs hundreds of draws
MET = 1e-7  # of a bound: SLSQP ends this near a limit, on either side

SignedFormula = tuple[str, float]  # with the sign that makes it one to minimise


def can_search(problem: Problem) -> bool:
    return not problem.outputs and len(problem.variables) <= MOST_VARIABLES


class WhatIf:
    """A search is a row of weights and a row of caps, over the objectives and then the limits."""

    def __init__(
        self,
        problem: Problem,
        values: Floats,
        objectives: Sequence[SignedFormula],
        limits: Sequence[Limit],
    ) -> None:
        self.problem, self.count = problem, len(objectives)
        self._terms = problem.scorer.terms_for([formula for formula, _ in objectives], limits)
        self.start = problem.space.encode(values)[0]
        own = self._terms(self.start[None])[0]
        self.width, self.signs = len(own), np.array([sign for _, sign in objectives])
        self.usual = own[: self.count]
        self._sizes = np.where(np.abs(self.usual) > 1e-12, np.abs(self.usual), 1.0)
        self._effort = SAMPLED_EFFORT if problem.scorer.is_sampled(limits) else None

    def searches(self, count: int) -> tuple[Floats, Floats]:
        """Weights and caps to start from: the least sum of the objectives, with none worse."""
        weights, caps = np.zeros((2, count, self.width))
        weights[:, : self.count] = 1
        return weights, caps

    def best(self, weights: Floats, caps: Floats) -> tuple[Points, Floats]:
        """Each search's best point and its terms, which are NaN where it found none allowed."""
        points, problem = np.tile(self.start, (len(weights), 1)), self.problem
        on_limits = (self.terms(points[:1]) <= caps + MET).all()
        if problem.scorer.has_steps or not problem.continuous.all() or not on_limits:
            # The start takes no part in the evolution, which it would draw to itself.
            rng = np.random.default_rng(0)
            pool = rng.random((len(weights), POPULATION, len(self.start)))
            pool[:, ::2] = (self.start + rng.normal(0, 0.1, pool[:, ::2].shape)).clip(0, 1)
            judge = partial(self._judged, weights, caps)
            points = minimize(judge, pool, rng, self._effort or GENERATIONS)[0][:, 0]
        points = np.array([self._finished(*one) for one in zip(points, weights, caps, strict=True)])
        terms = self.terms(points)
        terms[(terms > caps + MET).any(axis=1)] = np.nan
        return points, terms

    def terms(self, points: Points) -> Floats:
        """Each objective's relative loss against the start, and then the constraint values."""
        terms = self._terms(np.ascontiguousarray(points))
        terms[:, : self.count] = (terms[:, : self.count] - self.usual) * self.signs / self._sizes
        return np.where(np.isfinite(terms), terms, FAR)

    def objectives_at(self, terms: Floats) -> Floats:
        return self.usual + terms[..., : self.count] * self.signs * self._sizes

    def _judged(self, weights: Floats, caps: Floats, points: Floats) -> Floats:
        """Violation and loss, for each search and point."""
        terms = self.terms(points.reshape(-1, len(self.start))).reshape(*points.shape[:2], -1)
        violation = np.maximum(terms - caps[:, None] - MET, 0).sum(axis=2)
        return np.dstack((violation, (terms * weights[:, None]).sum(axis=2)))

    def _finished(self, found: Floats, weights: Floats, caps: Floats) -> Floats:
        solver = LocalSolver(self.terms, np.flatnonzero(self.problem.continuous))
        starts, iterations = np.unique([self.start, found], axis=0), self._effort or ITERATIONS
        ends = [solver.minimize(one, weights, caps, iterations, 1e-9) for one in starts]
        points = np.array([*starts, *ends])
        return points[
            np.lexsort(self._judged(weights[None], caps[None], points[None])[0].T[::-1])[0]
        ]
