"""One population and its share of a run's budget.

The island owns what every algorithm needs: counting, decoding, non-finite values, the archive.
"""

import math
import time
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.random import PCG64, Generator, SeedSequence

from cutexp.algorithms.base import Algorithm
from cutexp.algorithms.operators import clipped
from cutexp.files.packing import pack, unpack
from cutexp.islands.plan import Search
from cutexp.pareto.archive import updated
from cutexp.pareto.population import Population
from cutexp.problems.problem import Problem
from cutexp.support.arrays import Floats, Points

FILING = 2_500  # evaluations between updates of the archive, which is cheaper fed in bulk


@dataclass
class Harvest:
    """What an island has found so far."""

    archive: Population
    closest: Population  # while the archive is empty, the point of least violation
    history: list[Floats]  # the archive's objectives at each of the curve's marks
    evaluations: int = 0
    non_finite: int = 0


@dataclass
class Progress:
    """All that changes on an island, but for its generator."""

    found: Harvest
    latest: Population  # the last whole generation
    partial: Population  # the scored part of `asked`
    unfiled: list[Population] = field(default_factory=list)  # scored, not yet in the archive
    asked: Points | None = None
    state: Any = None  # the algorithm's
    generations: int = 0
    epoch: int = 0  # migrations received


class Island:
    def __init__(
        self, problem: Problem, algorithm: Algorithm[Any], search: Search, seed: int, index: int
    ) -> None:
        self.problem, self.algorithm, self.search = problem, algorithm.for_problem(problem), search
        self.budget = search.share(search.budget, index)
        self.marks = [search.share(mark, index) for mark in search.marks]
        self.rng = Generator(PCG64(SeedSequence(seed, spawn_key=(index,))))
        nobody = problem.no_points
        self.progress = Progress(Harvest(nobody, nobody, []), nobody, nobody)

    def save(self) -> bytes:
        return pack([self.progress, self.rng.bit_generator.state])

    def restore(self, saved: bytes) -> None:
        self.progress, self.rng.bit_generator.state = unpack(saved)

    @property
    def in_last_epoch(self) -> bool:
        return self.progress.epoch == self.search.migrations

    def advance(self, deadline: float = math.inf) -> bool:
        """Search up to the next migration or the budget's end; False if `deadline` came first.

        Where it stops for a deadline changes nothing in the result.
        """
        progress = self.progress
        goal = self.budget
        if not self.in_last_epoch:
            goal = (progress.epoch + 1) * self.search.islands.interval
        while progress.found.evaluations < goal:
            self._generation(deadline)
            if progress.found.evaluations < goal and time.monotonic() > deadline:
                return False
        self._file()
        return True

    def emigrants(self) -> Population:
        """Points spread evenly over the archive, topped up from the last generation."""
        archive, count = self.progress.found.archive, self.search.islands.migrants
        if len(archive) < count:
            return archive.join(self.progress.latest).best(count)
        # Each migration shifts the picks by the golden ratio, so that all parts of a front travel.
        shift = self.progress.epoch * 0.6180339887 % 1
        return archive.take(((np.arange(count) + shift) * (len(archive) / count)).astype(np.int64))

    def receive(self, parcels: list[Population]) -> None:
        progress, migrants = self.progress, Population.together(parcels)
        progress.epoch += 1
        if progress.found.evaluations < self.budget:
            progress.unfiled.append(migrants)
            arrivals = migrants.best(self.algorithm.population)
            progress.state = self.algorithm.receive(progress.state, arrivals)

    def _generation(self, deadline: float) -> None:
        progress = self.progress
        if progress.asked is None:
            progress.asked = self._ask()[: self.budget - progress.found.evaluations]
        scored = self.problem.score(progress.asked[len(progress.partial) :], deadline)
        if len(scored) < len(progress.asked):
            scored = progress.partial.join(scored)
            if len(scored) < len(progress.asked):
                progress.partial = scored
                return
            progress.partial = scored.part(0, 0)
        self._record(scored)
        progress.asked, progress.latest = None, scored
        if progress.found.evaluations == self.budget:
            return  # the last generation may be cut short, and nothing follows it
        if progress.generations:
            progress.state = self.algorithm.tell(progress.state, scored, self.rng)
        else:
            progress.state = self.algorithm.start(scored, self.budget, self.rng)
        progress.generations += 1

    def _ask(self) -> Points:
        width = len(self.problem.variables)
        if not self.progress.generations:
            return self.algorithm.first_points(width, self.rng)
        asked = np.ascontiguousarray(self.algorithm.ask(self.progress.state, self.rng), np.float64)
        points = clipped(asked) if asked.ndim == 2 and asked.shape[1] == width else asked[:0]
        if not len(points):
            raise ValueError(
                f"{type(self.algorithm).__name__}.ask must return at least one row of {width} "
                f"numbers and no NaN, but returned an array of shape {asked.shape}"
            )
        return points

    def _record(self, scored: Population) -> None:
        """Feed the archive, pausing at each mark so that all curves are read at the same counts."""
        found, unfiled = self.progress.found, self.progress.unfiled
        end, start = found.evaluations + len(scored), 0
        while len(found.history) < len(self.marks) and self.marks[len(found.history)] <= end:
            stop = self.marks[len(found.history)] - found.evaluations
            unfiled.append(scored.part(start, stop))
            self._file()
            found.history.append(found.archive.objectives)
            start = stop
        unfiled.append(scored.part(start) if start else scored)
        if end // FILING > found.evaluations // FILING:
            self._file()
        found.evaluations = end
        found.non_finite += int(np.count_nonzero(scored.violation == math.inf))

    def _file(self) -> None:
        found, unfiled = self.progress.found, self.progress.unfiled
        if any(map(len, unfiled)):
            found.archive = updated(found.archive, unfiled, self.search.archive)
            if not len(found.archive):
                found.closest = Population.together([found.closest, *unfiled]).best(1)
        unfiled.clear()
