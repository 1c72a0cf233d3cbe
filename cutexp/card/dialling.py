"""Rounds settings to what a machine can be set to, keeping every limit.

An operator sets either the variables (speed, feed) or dials derived from them (rpm, mm/min). Both
are rounded, so a candidate must be feasible as printed and as its rounded dials would make it.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from cutexp.problems.limits import Limit
from cutexp.problems.model import ROUNDING
from cutexp.problems.problem import Problem
from cutexp.problems.schema import Dial
from cutexp.support.arrays import Flags, Floats

ROUNDS = 25
CANDIDATES = 200  # in a round
SIMULATED_ROUNDS, SIMULATED_CANDIDATES = 4, 8
REFINEMENTS = (1, 10, 100, 1000)  # finer steps, for a feasible region too thin for the usual ones
EQUALITY_REFINEMENTS = (10_000, 100_000)
MOST_FURTHER_DIGITS = 5

Regret = Callable[[Floats, Floats], Floats]  # of values and outputs: how much worse than the aim


@dataclass(frozen=True)
class Dialled:
    values: Floats
    outputs: Floats
    refinement: int  # how many times finer than the stated resolutions
    steps: Floats  # to which each variable was rounded; 0 if it was not
    loss: float  # the regret that rounding added


def snapped(values: Floats, steps: Floats | float) -> Floats:
    """To the nearest step, as the float that its printed digits read back as."""
    rough = np.round(values / steps) * steps
    return np.array([float(f"{value:.12g}") for value in rough.flat]).reshape(rough.shape)


def dial_in(
    problem: Problem, aim: Floats, limits: Sequence[Limit], regret: Regret, negligible: float
) -> Dialled | None:
    """A variable with no stated resolution gets more digits while they gain over `negligible`."""
    thin = any(limit.is_equality for limit in (*problem.limits, *limits)) and not problem.outputs
    for refinement in REFINEMENTS + EQUALITY_REFINEMENTS * thin:
        if found := _Rounding(problem, aim, limits, regret, refinement).search():
            break
    else:
        return None
    if problem.outputs or _stated(problem)[problem.continuous].all():
        return found
    for digits in range(1, MOST_FURTHER_DIGITS + 1):
        if found.loss <= negligible:
            break
        finer = _Rounding(problem, aim, limits, regret, refinement, digits).search()
        if finer and finer.loss < max(found.loss - negligible, negligible):
            found = finer
    return found


def states_resolutions(problem: Problem) -> bool:
    return bool(_stated(problem).any() or _derived_dials(problem))


def _stated(problem: Problem) -> Flags:
    return np.array([bool(variable.resolution) for variable in problem.spec.variables.values()])


class _Rounding:
    def __init__(
        self,
        problem: Problem,
        aim: Floats,
        limits: Sequence[Limit],
        regret: Regret,
        refinement: int,
        digits: int = 0,
    ) -> None:
        self.problem, self.aim, self.regret, self.refinement = problem, aim, regret, refinement
        self.limits = [*problem.limits, *limits]
        self.free = np.flatnonzero(problem.continuous)
        finer = refinement * np.where(_stated(problem), 1, 10**digits)
        self.steps = (resolutions(problem, aim) / finer)[self.free]

    def search(self) -> Dialled | None:
        """A seeded local search on the grid of steps, from the nearest grid point."""
        rng, width = np.random.default_rng(0), len(self.free)
        slow = bool(self.problem.outputs)
        rounds, count = (SIMULATED_ROUNDS, SIMULATED_CANDIDATES) if slow else (ROUNDS, CANDIDATES)
        best = np.round(self.aim[self.free] / self.steps)
        for _ in range(rounds):
            reach = rng.choice([1, 1, 1, 2, 4, 12], (count, 1))
            moving = rng.random((count, width)) < rng.uniform(1, max(width, 1), (count, 1)) / max(
                width, 1
            )
            moves = rng.integers(-reach, reach + 1, (count, width)) * moving
            grid = np.unique(np.vstack((best, best + moves)), axis=0)
            values = np.tile(self.aim, (len(grid), 1))
            values[:, self.free] = snapped(grid * self.steps, self.steps)
            violation, regret, outputs = self._judge(values)
            distance = np.abs(grid - self.aim[self.free] / self.steps).sum(axis=1)
            # A step away from the aim must gain something that shows in four digits.
            row = np.lexsort((regret + 2e-5 * distance, violation))[0]
            best = grid[row]
        if violation[row] > 0:
            return None
        steps = np.zeros(len(self.aim))
        steps[self.free] = self.steps
        loss = 0.0 if slow else regret[row] - self.regret(self.aim[None], outputs[:1])[0]
        return Dialled(values[row], outputs[row], self.refinement, steps, loss)

    def _judge(self, values: Floats) -> tuple[Floats, Floats, Floats]:
        violation, regret, outputs = self._assess(values)
        if _derived_dials(self.problem) and len(self.free):
            dialled = as_dialled(self.problem, values, outputs, self.steps, self.refinement)
            also_violation, also_regret, _ = self._assess(dialled, 1e-9)
            violation, regret = violation + also_violation, np.maximum(regret, also_regret)
        return violation, regret, outputs

    def _assess(self, values: Floats, tolerance: float = ROUNDING) -> tuple[Floats, Floats, Floats]:
        problem = self.problem
        low, high = problem.bounds(values)
        outside = np.maximum(low - values, values - high) / np.maximum(np.abs(values), 1e-100)
        inside = (outside <= tolerance).all(axis=1)
        outputs = np.full((len(values), len(problem.outputs)), np.nan)
        outputs[inside] = problem.simulate(values[inside])  # never outside its bounds
        excess = np.hstack((outside, problem.excess(self.limits, values, outputs)))
        regret = self.regret(values, outputs)
        violation = np.where(excess <= tolerance, 0.0, np.nan_to_num(excess, nan=1.0)).sum(axis=1)
        return violation + ~np.isfinite(regret), regret, outputs


def as_dialled(
    problem: Problem, values: Floats, outputs: Floats, steps: Floats, refinement: int = 1
) -> Floats:
    """The variables at which the dials read their rounded values, by Newton's method.

    `steps` has the resolution of each continuous variable.
    """
    dials, free = _derived_dials(problem), np.flatnonzero(problem.continuous)
    if not dials or not len(free):
        return values
    formulas = [dial.formula for dial in dials]
    dial_steps = np.array([dial.resolution for dial in dials]) / refinement

    def read(at: Floats) -> Floats:
        return np.nan_to_num(problem.compute(formulas, at, outputs) / dial_steps)

    wanted, moved = np.round(read(values)), values.copy()
    slopes = np.empty((len(values), len(dials), len(free)))
    for at, column in enumerate(free):
        nudged = values.copy()
        nudged[:, column] += 1e-3 * steps[at]
        slopes[:, :, at] = (read(nudged) - read(values)) / 1e-3
    inverse = np.linalg.pinv(slopes, rcond=1e-9)
    for _ in range(4):
        moved[:, free] += np.einsum("nvd,nd->nv", inverse, wanted - read(moved)) * steps
    return moved


def _derived_dials(problem: Problem) -> list[Dial]:
    dials = (dial for group in problem.spec.setup.values() for dial in group.values())
    return [dial for dial in dials if dial.resolution and dial.formula not in problem.variables]


def resolutions(problem: Problem, aim: Floats) -> Floats:
    """Where the file states none: a power of ten, near a thousandth of the range."""
    low, high = (ends[0] for ends in problem.bounds(aim[None]))
    steps = []
    for at, variable in enumerate(problem.spec.variables.values()):
        size = abs(aim[at]) if variable.scale == "log" else high[at] - low[at]
        size = size if 0 < size < math.inf else abs(aim[at]) or 1.0
        steps.append(variable.resolution or 10.0 ** math.floor(math.log10(size / 150)))
    return np.array(steps)
