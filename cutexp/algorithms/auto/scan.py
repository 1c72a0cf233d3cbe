"""Tries the whole range of one variable at a time, which steps over what a descent stops at."""

from dataclasses import dataclass, field

import numpy as np
from numpy.random import Generator

from cutexp.algorithms.auto.aim import Aim
from cutexp.pareto.population import Population
from cutexp.problems.problem import Problem
from cutexp.support.arrays import Floats, Points

GRID = 64
DIPS = (16, 6, 3)  # how many of the lowest dips are narrowed, round by round
PATIENCE = 5  # variables with a single dip, after which the rest are taken to have one too


@dataclass
class Scan:
    here: Population  # one row
    aim: Aim
    left: list[int]  # the variables still to scan; the last is in hand
    line: Population | None = None  # the points tried along it, in order
    following: Floats = field(default_factory=lambda: np.empty(0))
    rounds: int = 0
    scanned: int = 0  # variables
    in_vain: bool = True  # each had a single dip, which a descent would have found
    done: bool = False

    def ask(self, problem: Problem, rng: Generator) -> Points:
        variable = self.left[-1]
        places = (
            self.following if self.rounds else (np.arange(-1, GRID) + rng.random()) / (GRID - 1)
        )
        points = self.here.points.repeat(len(places), 0)
        points[:, variable] = np.clip(places, 0, 1)
        if problem.continuous[variable]:
            return points
        return points[np.unique(problem.decode(points)[:, variable], return_index=True)[1]]

    def tell(self, problem: Problem, scored: Population) -> None:
        variable = self.left[-1]
        line = (self.line or self.here).join(scored)
        places, rows = np.unique(line.points[:, variable], return_index=True)
        self.line = line = line.take(rows)
        feasible = line.violation == 0 if self.aim.limited else line.violation < np.inf
        loss = line.violation
        if feasible.any():
            loss = np.where(feasible, self.aim.loss(line.objectives), np.inf)
        if self.rounds < len(DIPS) and len(places) > GRID / 2:
            self.following = _dips(places, loss, DIPS[self.rounds])
            self.in_vain &= len(self.following) <= 1
            self.rounds += 1
            if len(self.following):
                return
        best = int(loss.argmin())
        if loss[best] < loss[np.searchsorted(places, self.here.points[0, variable])]:
            self.here = line.part(best, best + 1)
        self.left.pop()
        self.line, self.rounds, self.scanned = None, 0, self.scanned + 1
        self.in_vain &= bool(problem.continuous[variable])
        self.done = not self.left or (self.in_vain and self.scanned >= PATIENCE)


def _dips(places: Floats, loss: Floats, count: int) -> Floats:
    """The least of the parabola through each dip and its neighbours, or halfway to a limit."""
    before, after = places[1:-1] - places[:-2], places[2:] - places[1:-1]
    fall, rise = loss[:-2] - loss[1:-1], loss[2:] - loss[1:-1]
    shift = (fall * after * after - rise * before * before) / (2 * (fall * after + rise * before))
    shift = np.where(fall == np.inf, -before / 2, np.where(rise == np.inf, after / 2, shift))
    rows = np.flatnonzero((fall > 0) & (rise >= 0) & (np.abs(shift) > 1e-9))
    rows = rows[np.argsort(loss[1:-1][rows], kind="stable")[:count]]
    return (places[1:-1] + shift)[rows]
