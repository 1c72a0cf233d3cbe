"""Scored points."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cutexp.pareto.ranking import CUT, LEAD, THIN, beats, best_first, choose
from cutexp.support.arrays import Flags, Floats, Ints, Points
from cutexp.support.compiled import inner_loop, kernel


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

    def take_with(self, other: "Population", rows: Ints) -> "Population":
        """`join` and `take`, without copying the other points."""
        if self.outputs.shape[1]:
            return self.join(other).take(rows)
        own = self.points, self.objectives, self.violation
        return Population(*_gather(*own, other.points, other.objectives, other.violation, rows))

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

    def best_with(self, other: "Population", count: int, way: int = CUT) -> "Population":
        """`join` and `best`; with `ranking.THIN` or `LEAD`, `thinned` or `leading` instead."""
        scores = self.objectives, self.violation, other.objectives, other.violation
        return self.take_with(other, choose(*scores, count, way))

    def thinned(self, count: int) -> "Population":
        """Like `best`, but evenly spread: crowding is measured anew after each removal."""
        return self.take(best_first(self.objectives, self.violation, count, THIN))

    def leading(self, count: int) -> "Population":
        """The non-dominated points, thinned to at most `count`."""
        return self.take(best_first(self.objectives, self.violation, count, LEAD))

    def beats(self, other: "Population") -> Flags:
        """Row by row: less violation, or both feasible and Pareto-dominating (Deb 2002)."""
        return beats(self.objectives, self.violation, other.objectives, other.violation)


@kernel
def _gather(
    points: Points,
    objectives: Floats,
    violation: Floats,
    more_points: Points,
    more_objectives: Floats,
    more_violation: Floats,
    rows: Ints,
) -> tuple[Points, Floats, Floats, Floats]:
    count, held = len(rows), len(violation)
    own_points = np.empty((count, points.shape[1]))
    own_objectives, own_violation = np.empty((count, objectives.shape[1])), np.empty(count)
    for at, row in enumerate(rows):
        if not 0 <= row < held + len(more_violation):
            raise IndexError("no such row")
        own_violation[at] = (violation if row < held else more_violation)[
            row - held * (row >= held)
        ]
    _copy_rows(points, more_points, rows, own_points)
    _copy_rows(objectives, more_objectives, rows, own_objectives)
    return own_points, own_objectives, own_violation, np.empty((count, 0))


@inner_loop
def _copy_rows(first: Floats, second: Floats, rows: Ints, target: Floats) -> None:
    for at, row in enumerate(rows):
        later = row >= len(first)
        source = (second if later else first)[np.uint64(row - len(first) * later)]
        for column in range(target.shape[1]):
            target[at, column] = source[column]
