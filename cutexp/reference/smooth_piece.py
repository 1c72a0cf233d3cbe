"""A problem with its integers and choices fixed, which leaves a smooth one for SLSQP."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from cutexp.problems.problem import Problem
from cutexp.support.arrays import Floats, Points

DIFFERENCE = 1e-6  # for gradients, in the unit cube
MARGIN = 1e-9  # kept from each limit, so that a solution is feasible with no tolerance
FAR = 1e10  # stands for a value that is not finite
ITERATIONS = 100


@dataclass(frozen=True)
class Solution:
    point: Floats  # in the unit cube
    objectives: Floats


class SmoothPiece:
    def __init__(self, problem: Problem, fixed: Floats) -> None:
        """`fixed` is a point of the cube, of which the discrete coordinates count."""
        self.problem, self.fixed = problem, fixed
        self.free = np.flatnonzero(problem.continuous)
        self.goals = len(problem.objectives)
        self._at: bytes | None = None
        self._terms = self._slopes = np.empty(0)

    def embed(self, free: Points) -> Points:
        points = np.tile(self.fixed, (len(free), 1))
        points[:, self.free] = free
        return points

    def best(
        self, goal: int, starts: Iterable[Floats], cap: float | None = None
    ) -> Solution | None:
        """The least of objective `goal`, with the other objective at most `cap`."""
        found = [self._descend(goal, start[self.free], cap) for start in starts]
        feasible = [solution for solution in found if solution]
        return min(feasible, key=lambda solution: solution.objectives[goal], default=None)

    def _descend(self, goal: int, start: Floats, cap: float | None) -> Solution | None:
        if not len(self.free):
            return self._checked(start, goal, cap)
        terms, slopes = self._linearised(start)
        # Each objective is scaled to a slope of about 1, as the limits are by being relative.
        scale = 1 / np.maximum(
            np.abs(slopes[: self.goals]).max(axis=1), 1e-12 * np.abs(terms[: self.goals]) + 1e-300
        )
        rows = list(range(self.goals, len(terms)))
        weight, room = np.ones(len(rows)), np.zeros(len(rows))
        if cap is not None:
            rows.append(1 - goal)
            weight, room = np.append(weight, scale[1 - goal]), np.append(room, cap)
        # A limit that nothing here moves may be met exactly, and so may limits that meet.
        movable = slopes[rows].any(axis=1) & (np.array(rows, int) >= self.goals)
        for kept in (MARGIN * movable, 0.0):
            limits = {
                "type": "ineq",
                "fun": lambda x, kept=kept: (room - self._linearised(x)[0][rows]) * weight - kept,
                "jac": lambda x: -self._linearised(x)[1][rows] * weight[:, None],
            }
            with warnings.catch_warnings(action="ignore"):
                result = minimize(
                    lambda x: (self._linearised(x)[0][goal] - terms[goal]) * scale[goal],
                    start,
                    jac=lambda x: self._linearised(x)[1][goal] * scale[goal],
                    method="SLSQP",
                    bounds=[(0, 1)] * len(start),
                    constraints=[limits] if rows else [],
                    options={"maxiter": ITERATIONS, "ftol": 1e-12},
                )
            end = np.clip(np.nan_to_num(result.x), 0, 1)
            if solution := self._checked(end, goal, cap):
                return solution
            if self._linearised(end)[0][self.goals :].max(initial=0) > 1e-4:
                break
        return None

    def _checked(self, free: Floats, goal: int, cap: float | None) -> Solution | None:
        scored = self.problem.score(self.embed(free[None]))
        objectives = scored.objectives[0]
        over = cap is not None and objectives[1 - goal] > cap + 1e-6 * (abs(cap) + 1e-6)
        return None if scored.violation[0] > 0 or over else Solution(scored.points[0], objectives)

    def _linearised(self, free: Floats) -> tuple[Floats, Floats]:
        """Every term and its gradient, from one batch of central differences."""
        if free.tobytes() != self._at:
            self._at, width = free.tobytes(), len(free)
            shift = DIFFERENCE * np.eye(width)
            batch = np.clip(np.vstack((free, free + shift, free - shift)), 0, 1)
            terms = self.problem.score_terms(self.embed(batch))
            terms = np.where(np.isfinite(terms), terms, FAR)
            spans = np.maximum((batch[1 : width + 1] - batch[width + 1 :]).diagonal(), DIFFERENCE)
            self._terms = terms[0]
            self._slopes = ((terms[1 : width + 1] - terms[width + 1 :]) / spans[:, None]).T.copy()
        return self._terms, self._slopes
