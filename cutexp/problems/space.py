"""The search space: the map from the unit cube to the variables' values, and its inverse."""

import math

import numpy as np

from cutexp.problems.evaluator import Evaluator
from cutexp.problems.resolver import Resolver
from cutexp.support.arrays import Flags, Floats, Points

HALVINGS = 60
STEPS_IN_A_RANGE = 150  # at least, for a variable that states no resolution


class SearchSpace:
    def __init__(self, cube: Resolver, evaluator: Evaluator) -> None:
        self._cube, self._evaluator = cube, evaluator
        self.variables, self.steps = cube.spec.variables, cube.steps
        self.fixed = cube.fixed  # the variables that the user has set to one value
        self.continuous = cube.continuous  # no integers, choices or steps, and none that is fixed

    @property
    def is_regular(self) -> bool:
        """Whether each value rises with its own coordinate, and depends on no other."""
        levels = [one.levels for one in self.variables.values() if one.levels]
        return not self._cube.crossings and all(one == sorted(one) for one in levels)

    def decode(self, points: Points) -> Floats:
        return self._cube.run([self._cube.names[name] for name in self.variables], points)

    def encode(self, values: Floats) -> Points:
        """The points that decode to these values, or as near as the variables allow."""
        return self.preimage(values)[1]

    def preimage(self, values: Floats) -> tuple[Points, Points, Points]:
        """The first, the middle and the last coordinates that decode to each value.

        Decoding rises along each axis, so bisection inverts it. A bound may follow another
        variable, so the values that still miss are tried again with the others in place.
        """
        found, moving = np.full((3, *values.shape), 0.5), np.ones(values.shape, np.bool_)
        for column, variable in enumerate(self.variables.values()):
            if variable.levels:  # which need not rise
                places = np.abs(values[:, [column]] - variable.levels).argmin(axis=1)
                found[:, :, column] = np.add.outer([0, 0.5, 1 - 1e-9], places) / len(
                    variable.levels
                )
                moving[:, column] = False
        rising = moving
        for _ in self.variables:
            first, last = (self._edge(found[1], moving, values, side) for side in (-1, 1))
            before, found = found, np.where(moving, [first, (first + last) / 2, last], found)
            moving = rising & ~same(self.decode(found[1]), values)
            if not moving.any() or np.array_equal(before[1], found[1]):
                break
        return found[0], found[1], found[2]

    def bounds(self, values: Floats) -> tuple[Floats, Floats]:
        """Each variable's low and high bound at these values; -inf and inf for a choice."""
        resolver = self._evaluator.resolver
        unbounded = (resolver.graph.number(-math.inf), resolver.graph.number(math.inf))
        ends = [end for name in self.variables for end in resolver.bounds.get(name, unbounded)]
        table = resolver.run(ends, values)
        return table[:, 0::2], table[:, 1::2]

    def outside(self, values: Floats) -> Floats:
        """Above zero where a value passes one of its bounds, as a share of the value."""
        low, high = self.bounds(values)
        return np.maximum(low - values, values - high) / np.maximum(np.abs(values), 1e-100)

    def resolutions(self, values: Floats) -> Floats:
        """The step to round each variable to, at one row of values: its own, or a power of ten."""
        (low,), (high,) = self.bounds(values[None])
        steps = []
        for at, variable in enumerate(self.variables.values()):
            size = abs(values[at]) if variable.scale == "log" else high[at] - low[at]
            size = size if 0 < size < math.inf else abs(values[at]) or 1.0
            decade = math.floor(math.log10(size / STEPS_IN_A_RANGE))
            steps.append(variable.resolution or 10.0**decade)
        return np.array(steps)

    def _edge(self, points: Points, moving: Flags, values: Floats, side: int) -> Points:
        """Where decoding reaches each value (`side` -1), or passes it (1)."""
        low, high = np.zeros(values.shape), np.ones(values.shape)
        slack = np.where(self.continuous, 0.0, 1e-12 * np.abs(values))
        for _ in range(HALVINGS):
            middle = (low + high) / 2
            reached = self.decode(np.where(moving, middle, points))
            below = reached < values - slack if side < 0 else reached <= values + slack
            low, high = np.where(below, middle, low), np.where(below, high, middle)
        return high if side < 0 else low


def same(reached: Floats, values: Floats) -> Flags:
    return np.abs(reached - values) <= 1e-9 * np.abs(values) + 1e-12


def snapped(values: Floats, steps: Floats | float) -> Floats:
    """To the nearest step, as the float that its printed digits read back as."""
    rough = np.round(values / steps) * steps
    return np.array([float(f"{value:.12g}") for value in rough.flat]).reshape(rough.shape)
