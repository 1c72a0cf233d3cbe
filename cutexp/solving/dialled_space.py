"""The design space as a machine can take it: rounded, and with dials such as rpm and mm/min."""

import numpy as np

from cutexp.algorithms.bayes.design_space import DesignSpace
from cutexp.algorithms.bayes.modelled import ModelledResponses
from cutexp.problems.problem import Problem
from cutexp.problems.resolver import ROUNDING
from cutexp.problems.space import snapped
from cutexp.solving.rounding import as_dialled
from cutexp.support.arrays import Floats, Points
from cutexp.trials.sheet import sheet_dials

FINER_FOR_EQUALITIES = 10_000  # which few points of a coarse grid would meet


class DialledSpace(DesignSpace):
    """Known limits hold as the settings are printed, and as their rounded dials make them."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(ModelledResponses(problem, "all"))
        self.free = np.flatnonzero(problem.continuous)
        ends = problem.decode(np.array([[0.0], [0.5]]).repeat(self.width, axis=1))
        steps = np.minimum(*map(problem.space.resolutions, ends))
        equalities = [
            problem.evaluator.resolver.excess(one) for one in self.known if one.is_equality
        ]
        tied = np.isin(
            np.arange(self.width), [*problem.evaluator.resolver.graph.needed_by(equalities)]
        )
        self.steps = (steps / np.where(tied, FINER_FOR_EQUALITIES, 1))[self.free]
        stated = [bool(one.resolution) for one in problem.spec.variables.values()]
        self.between_steps = np.array(problem.variables)[
            tied & stated & problem.continuous
        ].tolist()
        self._coarse = len(self.free) and any(d.resolution for d in sheet_dials(problem).values())

    def values(self, points: Points) -> Floats:
        values = self._rounded(self.problem.decode(points))
        return self._rounded(self._as_dialled(values)) if self._coarse else values

    def violation(self, values: Floats) -> Floats:
        violation = super().violation(values)
        if self._coarse and self.known:
            excess = self.problem.evaluator.excess(self.known, self._as_dialled(values))
            violation = violation + np.nan_to_num(excess - 1e-9).clip(0, 1e9).sum(axis=1)
        return violation

    def _as_dialled(self, values: Floats) -> Floats:
        unknown = np.full((len(values), len(self.problem.outputs)), np.nan)
        return as_dialled(self.problem, values, unknown, self.steps)

    def _rounded(self, values: Floats) -> Floats:
        """To the nearest step inside the bounds."""
        low, high = (ends[:, self.free] / self.steps for ends in self.problem.space.bounds(values))
        slack = 100 * ROUNDING * np.maximum(np.abs(low), np.abs(high))
        counts = np.round(values[:, self.free] / self.steps)
        counts = counts.clip(np.ceil(low - slack), np.floor(high + slack))
        rounded = values.copy()
        rounded[:, self.free] = snapped(counts * self.steps, self.steps) + 0.0
        return rounded
