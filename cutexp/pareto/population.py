"""Scored points."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cutexp.pareto.ranking import beats, best_first, leaders, survivors
from cutexp.support.arrays import Flags, Floats, Ints, Points
from cutexp.support.compiled import kernel


@dataclass(slots=True)
class Population:
    """A row a point in each array. The arrays are never changed in place."""

    points: Points
    objectives: Floats  # all minimised; inf where the model gave no finite value
    violation: Floats  # 0 where feasible; inf where the model gave no finite value
    outputs: Floats  # of the problem's simulator, carried along for the results

    @classmethod
    def empty(cls, variables: int, objectives: int, outputs: int) -> "Population":
        return cls(
            np.empty((0, variables)), np.empty((0, objectives)), np.empty(0), np.empty((0, outputs))
        )

    @classmethod
    def together(cls, parts: Sequence["Population"]) -> "Population":
        violation, outputs = np.concatenate([part.violation for part in parts]), parts[0].outputs
        return cls(
            np.concatenate([part.points for part in parts]),
            np.concatenate([part.objectives for part in parts]),
            violation,
            np.concatenate([part.outputs for part in parts])
            if outputs.shape[1]
            else np.empty((len(violation), 0)),
        )

    def __len__(self) -> int:
        return len(self.violation)

    def take(self, rows: Ints) -> "Population":
        return Population(
            self.points.take(rows, 0),
            self.objectives.take(rows, 0),
            self.violation.take(rows),
            self.outputs.take(rows, 0),
        )

    def part(self, start: int, stop: int | None = None) -> "Population":
        rows = slice(start, stop)
        return Population(
            self.points[rows], self.objectives[rows], self.violation[rows], self.outputs[rows]
        )

    def join(self, other: "Population") -> "Population":
        return Population.together((self, other))

    def replace(self, rows: Ints, others: "Population") -> "Population":
        """A copy with `others` in the place of `rows`."""
        order = np.arange(len(self))
        order[rows] = np.arange(len(self), len(self) + len(others))
        return self.join(others).take(order)

    def order(self) -> Ints:
        """Rows from best to worst: by feasibility, then Pareto rank, then crowding distance."""
        return best_first(self.objectives, self.violation, len(self))

    def best(self, count: int) -> "Population":
        """The first `count` of `order`."""
        return self.take(best_first(self.objectives, self.violation, count))

    def best_with(self, other: "Population", count: int) -> "Population":
        """`join` and `best`, without copying the points that lose."""
        if self.outputs.shape[1]:
            return self.join(other).best(count)
        objectives = np.concatenate((self.objectives, other.objectives))
        violation = np.concatenate((self.violation, other.violation))
        rows = best_first(objectives, violation, count)
        points, outputs = _gather(self.points, other.points, rows), np.empty((len(rows), 0))
        return Population(points, objectives.take(rows, 0), violation.take(rows), outputs)

    def thinned(self, count: int) -> "Population":
        """Like `best`, but evenly spread: crowding is measured anew after each removal."""
        return self.take(survivors(self.objectives, self.violation, count))

    def leading(self, count: int) -> "Population":
        """The non-dominated points, thinned to at most `count`."""
        return self.take(leaders(self.objectives, self.violation, count))

    def beats(self, other: "Population") -> Flags:
        """Row by row: less violation, or both feasible and Pareto-dominating (Deb 2002)."""
        return beats(self.objectives, self.violation, other.objectives, other.violation)


@kernel
def _gather(first: Points, second: Points, rows: Ints) -> Points:
    points = np.empty((len(rows), first.shape[1]))
    for at, row in enumerate(rows):
        source = first[row] if row < len(first) else second[row - len(first)]
        for column in range(len(source)):
            points[at, column] = source[column]
    return points
