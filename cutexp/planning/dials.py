"""Settings as a machine can take them: rounded, and with dials such as rpm and mm/min."""

from collections import Counter
from functools import cached_property

import numpy as np

from cutexp.algorithms.bayes.space import Space
from cutexp.algorithms.bayes.unknowns import Unknowns
from cutexp.card.dialling import as_dialled, resolutions, snapped
from cutexp.problems.model import ROUNDING
from cutexp.problems.problem import Problem
from cutexp.problems.schema import Dial
from cutexp.support.arrays import Floats, Points
from cutexp.support.wording import figure
from cutexp.tables.table import simplified

FINER_FOR_EQUALITIES = 10_000  # where no resolution is stated


class DialledSpace(Space):
    """Known limits hold as the settings are printed, and as their rounded dials make them."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(Unknowns(problem, "all"))
        self.free = np.flatnonzero(problem.continuous)
        ends = problem.decode(np.array([[0.0], [0.5]]).repeat(self.width, axis=1))
        steps = np.minimum(*(resolutions(problem, end) for end in ends))
        if any(limit.is_equality for limit in self.known):
            stated = [bool(one.resolution) for one in problem.spec.variables.values()]
            steps = np.where(stated, steps, steps / FINER_FOR_EQUALITIES)
        self.steps = steps[self.free]

    @cached_property
    def dials(self) -> dict[str, Dial]:
        """The set-up's dials that follow from the settings, by titles that no other column has."""
        problem = self.problem
        derived = [
            (group, name, dial)
            for group, dials in problem.spec.setup.items()
            for name, dial in dials.items()
            if dial.formula not in problem.variables
            and not self.unknowns.outputs_in(dial.formula).any()
        ]
        names = [*problem.variables, *problem.outputs, *(name for _, name, _ in derived)]
        uses = Counter(simplified(name).casefold() for name in names)
        return {
            name if uses[simplified(name).casefold()] == 1 else f"{group or 'set'} {name}": dial
            for group, name, dial in derived
        }

    def values(self, points: Points) -> Floats:
        values = self._rounded(self.problem.decode(points))
        return self._rounded(self._as_dialled(values)) if self._has_coarse_dials else values

    def violation(self, values: Floats) -> Floats:
        violation = super().violation(values)
        if self._has_coarse_dials and self.known:
            excess = self.problem.excess(self.known, self._as_dialled(values), None)
            violation = violation + np.nan_to_num(excess - 1e-9).clip(0, 1e9).sum(axis=1)
        return violation

    def readings(self, values: Floats) -> Floats:
        """A column for each of `dials`."""
        table = self.problem.compute([dial.formula for dial in self.dials.values()], values)
        for column, dial in zip(table.T, self.dials.values(), strict=True):
            rounded = [float(figure(value, 5)) for value in column]
            column[:] = snapped(column, dial.resolution) if dial.resolution else rounded
        return table

    @cached_property
    def _has_coarse_dials(self) -> bool:
        return bool(len(self.free)) and any(dial.resolution for dial in self.dials.values())

    def _as_dialled(self, values: Floats) -> Floats:
        unknown = np.full((len(values), len(self.problem.outputs)), np.nan)
        return as_dialled(self.problem, values, unknown, self.steps)

    def _rounded(self, values: Floats) -> Floats:
        """To the nearest step inside the bounds."""
        low, high = (ends[:, self.free] / self.steps for ends in self.problem.bounds(values))
        slack = 100 * ROUNDING * np.maximum(np.abs(low), np.abs(high))
        counts = np.round(values[:, self.free] / self.steps)
        counts = counts.clip(np.ceil(low - slack), np.floor(high + slack))
        rounded = values.copy()
        rounded[:, self.free] = snapped(counts * self.steps, self.steps) + 0.0
        return rounded
