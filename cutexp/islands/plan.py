"""All that determines a run's result."""

from functools import cache
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from cutexp.algorithms.base import Algorithm
from cutexp.errors import InputError
from cutexp.pareto.archive import DEFAULT_SIZE
from cutexp.problems.problem import Problem
from cutexp.support.validation import Schema

CURVE_POINTS = 50
FIRST_CURVE_POINT = 20  # evaluations
MAX_ISLANDS = 1_024

Topology = Literal["ring", "full", "star", "none"]


class Islands(Schema):
    count: Annotated[int, Field(ge=1, le=MAX_ISLANDS)] = 1
    topology: Topology = "ring"
    interval: Annotated[int, Field(ge=1)] = 500  # each island's evaluations between migrations
    migrants: Annotated[int, Field(ge=0)] = 5  # that an island sends to each neighbour

    @property
    def migrate(self) -> bool:
        return self.count > 1 and self.topology != "none" and self.migrants > 0

    def essential(self) -> "Islands":
        """The same islands, with settings that have no effect put back to their defaults."""
        if self.migrate:
            return self
        return Islands(count=self.count, topology="none") if self.count > 1 else Islands()

    def sources(self, island: int) -> list[int]:
        """The islands that send migrants to this one. Island 0 is a star's centre."""
        if not self.migrate:
            return []
        if self.topology == "ring":
            return [(island - 1) % self.count]
        if self.topology == "star" and island > 0:
            return [0]
        return [*range(island), *range(island + 1, self.count)]


class Stop(Schema):
    """What ends a run before its budget does."""

    target: float | str | None = None  # a value of the one objective, a hypervolume, or conditions
    stall: Annotated[int, Field(ge=1)] | None = None  # evaluations without progress
    tolerance: Annotated[float, Field(ge=0)] = 1e-4  # the least relative gain that is progress
    seconds: Annotated[float, Field(gt=0)] | None = None


class Search(Schema):
    """The settings of a run besides its problem, algorithms and seed."""

    budget: Annotated[int, Field(ge=1, le=10**12)] = 20_000
    archive: Annotated[int, Field(ge=30, le=100_000)] = DEFAULT_SIZE
    islands: Islands = Islands()
    start: str | None = None  # a table of settings to score first
    stop: Stop = Stop()

    @property
    def settings(self) -> dict[str, Any]:
        """`start` and `stop` only as far as they are used, so that other runs' ids ignore them."""
        used = self.model_dump(include={"start", "stop"}, exclude_defaults=True)
        return self.model_dump(exclude={"start", "stop"}) | used

    def check(self, algorithms: int) -> None:
        if self.budget < self.islands.count:
            raise InputError(f"budget={self.budget} is too small for {self.islands.count} islands.")
        if algorithms > self.islands.count:
            raise InputError(
                f"{algorithms} algorithms in one run need islands.count={algorithms} or more."
            )

    def check_fit(self, name: str, algorithm: Algorithm[Any], problem: Problem) -> None:
        """An algorithm that cannot take the problem or the budget says so before launch."""
        algorithm.for_problem(problem)
        if self.islands.migrate and type(algorithm).receive is Algorithm.receive:
            raise InputError(
                f"{name} has no method `receive`, so it cannot take in migrants. Add one, or set "
                "islands.topology=none."
            )
        if self.share(self.budget, 0) > algorithm.most_evaluations:
            raise InputError(
                f"{name} takes at most {algorithm.most_evaluations:,} evaluations an island, not "
                f"{self.share(self.budget, 0):,}. Try budget=60."
            )

    def share(self, evaluations: int, island: int) -> int:
        """An island's part of a run's evaluations."""
        whole, rest = divmod(evaluations, self.islands.count)
        return whole + (island < rest)

    @property
    def migrations(self) -> int:
        """How often the islands exchange points. None is due once an island has finished."""
        shortest = self.budget // self.islands.count
        return (shortest - 1) // self.islands.interval if self.islands.migrate else 0

    @property
    def marks(self) -> tuple[int, ...]:
        """The evaluations at which the convergence curve is measured."""
        return curve_marks(self.budget)


@cache
def curve_marks(budget: int) -> tuple[int, ...]:
    first = min(FIRST_CURVE_POINT, max(1, budget // CURVE_POINTS))
    spaced = np.geomspace(first, budget, CURVE_POINTS).round().astype(np.int64)
    return tuple(sorted(set(spaced.tolist())))
