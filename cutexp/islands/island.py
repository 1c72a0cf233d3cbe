"""One population and its share of a run's budget.

The island owns what every algorithm needs: counting, decoding, non-finite values, the archive.
"""

import math
import time
from contextlib import nullcontext
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.random import PCG64, Generator, SeedSequence

from cutexp.algorithms.base import Algorithm
from cutexp.algorithms.operators import clipped
from cutexp.files.packing import pack, unpack
from cutexp.islands.calls.supply import Supply
from cutexp.islands.calls.table import scored_from
from cutexp.islands.harvest import Harvest
from cutexp.islands.own_algorithms import Witness
from cutexp.islands.plan import Search
from cutexp.islands.stopping import STALL, TARGET, LastGain, StopRules
from cutexp.islands.trace import Trace
from cutexp.pareto.indicators import Box
from cutexp.pareto.population import Population
from cutexp.problems.problem import Problem
from cutexp.simulators.failure import CallError
from cutexp.support.arrays import Points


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
    first_size: int = 0  # how many points the algorithm starts from
    last_gain: LastGain | None = None


class Island:
    """With a `supply`, a user's simulator is reached through that.

    With `capture`, what a user's algorithm prints is kept by the island's `witness`.
    """

    def __init__(
        self,
        problem: Problem,
        algorithm: Algorithm[Any],
        search: Search,
        seed: int,
        index: int,
        box: Box | None = None,
        start: Points | None = None,
        supply: Supply | None = None,
        capture: bool = False,
    ) -> None:
        built_in = type(algorithm).__module__.startswith("cutexp.")
        self.witness = None if built_in else Witness(capture)
        self._watched = self.witness or nullcontext()
        with self._watched:
            self.algorithm = algorithm.for_problem(problem)
        self.problem, self.search = problem, search
        self.budget = search.share(search.budget, index)
        self.marks = [search.share(mark, index) for mark in search.marks]
        self.rng = Generator(PCG64(SeedSequence(seed, spawn_key=(index,))))
        self.supply, self.rules = supply, StopRules(problem, search, box)
        self.start = None if start is None else start[index :: search.islands.count]
        nobody, trace = problem.no_points, Trace() if len(problem.objectives) == 1 else None
        self.progress = Progress(Harvest(nobody, nobody, [], trace=trace), nobody, nobody)

    def save(self) -> bytes:
        return pack([self.progress, self.rng.bit_generator.state])

    def restore(self, saved: bytes) -> None:
        self.progress, self.rng.bit_generator.state = unpack(saved)

    @property
    def in_last_epoch(self) -> bool:
        return self.progress.epoch == self.search.migrations or bool(self.progress.found.stopped)

    @property
    def evaluations(self) -> int:
        return self.progress.found.evaluations + len(self.progress.partial)

    @property
    def unscored(self) -> Points:
        """The rest of the generation that is under way."""
        asked, partial = self.progress.asked, self.progress.partial
        return partial.points if asked is None else asked[len(partial) :]

    def so_far(self) -> Harvest:
        progress = self.progress
        return progress.found.extended(
            progress.partial, progress.unfiled, self.marks, self.search.archive
        )

    def advance(self, deadline: float = math.inf) -> bool:
        """Search up to the next migration or the end. False if it paused before that.

        It pauses at `deadline`, and where its supply lacks a call. No pause changes the result.
        """
        progress, found = self.progress, self.progress.found
        goal = self.budget
        if not self.in_last_epoch:
            goal = (progress.epoch + 1) * self.search.islands.interval
        while found.evaluations < goal and not found.stopped:
            if not self._generation(deadline):
                return False
            if found.evaluations < goal and not found.stopped and time.monotonic() > deadline:
                return False
        found.file(progress.unfiled, self.search.archive)
        return True

    def emigrants(self) -> Population:
        """Points spread evenly over the archive, topped up from the last generation."""
        archive, count = self.progress.found.archive, self.search.islands.migrants
        if len(archive) < count:
            return archive.join(self.progress.latest).best(count)
        # Each migration shifts the picks by the golden ratio, so that all parts of a front travel.
        shift = self.progress.epoch * 0.6180339887 % 1
        return archive.take(((np.arange(count) + shift) * (len(archive) / count)).astype(np.int64))

    def receive(self, migrants: Population, on_target: bool = False) -> None:
        """`on_target`: one of the senders has met the run's target."""
        progress = self.progress
        progress.epoch += 1
        if progress.found.evaluations >= self.budget:
            return
        if on_target:
            self._stop(TARGET)
        else:
            progress.unfiled.append(migrants)
            arrivals = migrants.best(self.algorithm.population)
            with self._watched:
                progress.state = self.algorithm.receive(progress.state, arrivals)

    def _generation(self, deadline: float) -> bool:
        progress, found = self.progress, self.progress.found
        if progress.asked is None:
            with self._watched:
                unscored = progress.asked = self._ask()[: self.budget - found.evaluations]
        else:
            unscored = self.unscored
        scored = self._score(unscored, deadline)
        if len(scored.violation) < len(progress.asked):
            scored = progress.partial.join(scored)
            if len(scored) < len(progress.asked):
                progress.partial = scored
                return False
            progress.partial = scored.part(0, 0)
        found.record(scored, progress.unfiled, self.marks, self.search.archive)
        progress.asked, progress.latest = None, scored
        if found.evaluations == self.budget or (self.rules.apply and self._stops()):
            return True  # the last generation may be cut short, and nothing follows it
        with self._watched:
            if progress.generations:
                progress.state = self.algorithm.tell(progress.state, scored, self.rng)
            else:
                first = scored.best(progress.first_size) if self._too_many(scored) else scored
                progress.state = self.algorithm.start(first, self.budget, self.rng)
        progress.generations += 1
        return True

    def _too_many(self, first: Population) -> bool:
        return len(first) > self.progress.first_size > 0

    def _score(self, points: Points, deadline: float) -> Population:
        if self.supply is None:
            return self.problem.score(points, deadline)
        supply, failed = self.supply, self.progress.found.failed
        inputs = self.problem.scorer.simulator_inputs(points)
        outputs, failures = supply.outputs(inputs, len(failed), deadline)
        scored = scored_from(self.problem, points, outputs, failures)
        for row, key in failures.items():
            if key not in failed:
                failed.append(key)
            if len(failed) > supply.may_fail:
                self.progress.partial = self.progress.partial.join(scored.part(0, row + 1))
                raise CallError(supply.table.failures[key])
        return scored

    def _ask(self) -> Points:
        width = len(self.problem.variables)
        if not self.progress.generations:
            first = self.algorithm.first_points(width, self.rng)
            self.progress.first_size = len(first)
            return (
                first if self.start is None else np.vstack((self.start, first[len(self.start) :]))
            )
        asked = np.ascontiguousarray(self.algorithm.ask(self.progress.state, self.rng), np.float64)
        points = clipped(asked) if asked.ndim == 2 and asked.shape[1] == width else asked[:0]
        if not len(points):
            raise ValueError(
                f"{type(self.algorithm).__name__}.ask must return at least one row of {width} "
                f"numbers and no NaN, but returned an array of shape {asked.shape}"
            )
        return points

    def _stops(self) -> bool:
        progress, found = self.progress, self.progress.found
        found.file(progress.unfiled, self.search.archive)
        if self.rules.reached(found):
            self._stop(TARGET)
        elif self.rules.stall:
            progress.last_gain = self.rules.last_gain(found, progress.last_gain)
            if found.evaluations - progress.last_gain.evaluations >= self.rules.stall:
                self._stop(STALL)
        return bool(found.stopped)

    def _stop(self, rule: str) -> None:
        found = self.progress.found
        found.stopped = rule
        if self.search.islands.migrate:
            found.last_parcel = self.emigrants()
