"""A problem with its integers and choices fixed, which leaves a smooth one for SLSQP."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from cutexp.numerics.minimize import LocalSolver
from cutexp.problems.problem import Problem
from cutexp.support.arrays import Floats, Points

MARGIN = 1e-9  # kept from each limit, so that a solution is feasible with no tolerance
ITERATIONS, TOLERANCE = 100, 1e-12


@dataclass(frozen=True)
class Solution:
    point: Floats  # in the unit cube
    objectives: Floats


class SmoothPiece:
    def __init__(self, problem: Problem, fixed: Floats) -> None:
        """`fixed` is a point of the cube, of which the discrete coordinates count."""
        self.problem, self.fixed, self.goals = problem, fixed, len(problem.objectives)
        self.free = np.flatnonzero(problem.continuous)
        self._solver = LocalSolver(problem.scorer.terms, self.free)

    def embed(self, free: Points) -> Points:
        points = np.tile(self.fixed, (len(free), 1))
        points[:, self.free] = free
        return points

    def best(
        self, goal: int, starts: Iterable[Floats], cap: float | None = None
    ) -> Solution | None:
        """The least of objective `goal`, with the other objective at most `cap`."""
        found = [
            self._descend(goal, self.embed(start[None, self.free])[0], cap) for start in starts
        ]
        feasible = [solution for solution in found if solution]
        return min(feasible, key=lambda solution: solution.objectives[goal], default=None)

    def _descend(self, goal: int, start: Floats, cap: float | None) -> Solution | None:
        if not len(self.free):
            return self._checked(start, goal, cap)
        terms, jacobian = self._solver.linearised(start)
        # Each objective is scaled to a slope of about 1, as the limits are by being relative.
        is_limit = np.arange(len(terms)) >= self.goals
        slopes = np.maximum(np.abs(jacobian).max(axis=1), 1e-12 * np.abs(terms) + 1e-300)
        scales, caps = np.where(is_limit, 1, 1 / slopes), np.where(is_limit, 0, np.inf)
        if cap is not None:
            caps[1 - goal] = cap
        weights = scales * (np.arange(len(terms)) == goal)
        # A limit that nothing here moves may be met exactly, and so may limits that meet.
        for kept in (MARGIN * (jacobian.any(axis=1) & is_limit), 0.0):
            end = self._solver.minimize(start, weights, caps - kept, ITERATIONS, TOLERANCE, scales)
            if solution := self._checked(end, goal, cap):
                return solution
            if self._solver.linearised(end)[0][is_limit].max(initial=0) > 1e-4:
                break
        return None

    def _checked(self, point: Floats, goal: int, cap: float | None) -> Solution | None:
        scored = self.problem.score(point[None].copy())
        objectives = scored.objectives[0]
        over = cap is not None and objectives[1 - goal] > cap + 1e-6 * (abs(cap) + 1e-6)
        return None if scored.violation[0] > 0 or over else Solution(scored.points[0], objectives)
