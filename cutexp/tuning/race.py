"""One algorithm's race: which settings to run next, and which of them win.

Heats try many candidates with few runs each, and a model of their ranks proposes the next ones.
The best then meet the default in a final on common seeds, by successive halving (Karnin, Koren and
Somekh 2013). Only ranks count, as in the report's tests. A race depends on nothing but its seed and
the losses.
"""

import itertools
from collections.abc import Callable, Generator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtri

from cutexp.algorithms.ranges import Range
from cutexp.support.arrays import Floats, Ints, Points
from cutexp.tuning.model import ScoreModel
from cutexp.tuning.records import Loss

DEFAULT = 0  # the candidate that changes no setting
FINAL_SHARE = 0.3  # of the allowance
MOST_FINALISTS = 8
MOST_HEAT_RUNS = 280  # entries in all heats. A larger allowance gives each entry more runs.
HEATS = 7  # after the first, which is a Latin hypercube sample
FIRST_HEAT_SHARE = 0.2
ELITE_SHARE = 0.2  # of a heat's entries: the best so far, which run again
PROPOSALS = 10  # for each new candidate, of which the model picks one
OPTIMISM = 1.5  # standard deviations, in the first of those heats. It falls to 0 in the last.
STEPS = (0.03, 0.1, 0.25)  # of proposals from a good candidate, as shares of each range
FIRST_FIT, LATER_FIT = 6, 2  # gradient steps
LEAST_EXPLAINED = 0.1  # below this, the model says nothing about which settings matter


@dataclass(frozen=True)
class Entry:
    """One run of a race."""

    stage: str
    candidate: int
    problem: int  # its place among the race's problems
    seed: int  # counted from 0


Rounds = Generator[list[Entry], Sequence[Loss], None]


class Race:
    """Send `rounds()` the losses of each list of entries that it yields, until it ends.

    `admits` says whether the algorithm accepts some settings. It is asked once for each.
    """

    def __init__(
        self,
        ranges: Mapping[str, Range],
        defaults: Mapping[str, Any],
        allowance: int,
        problems: int = 1,
        seed: int = 0,
        admits: Callable[[dict[str, Any]], bool] = lambda _: True,
    ) -> None:
        self.ranges, self._allowance, self._problems = ranges, allowance, problems
        self._admits, self._rng = admits, np.random.default_rng(seed)
        self.candidates: list[dict[str, Any]] = [{}]
        self.entries: list[Entry] = []
        self.losses: list[Loss] = []
        self.winner = DEFAULT
        self.importances: dict[str, float] = {}
        usual = {key: defaults.get(key) for key in ranges}
        self._points = [self._encoded(usual)]
        self._known: dict[str, int | None] = {repr(list(usual.values())): DEFAULT}
        self._model, self._seeds = ScoreModel(len(ranges)), itertools.count()

    def rounds(self) -> Rounds:
        entries = round((1 - FINAL_SHARE) * self._allowance)
        depth = -(-entries // MOST_HEAT_RUNS)
        entries //= depth
        first = max(round(FIRST_HEAT_SHARE * entries), min(entries // 2, 3 * len(self.ranges)))
        heats = min(HEATS, (entries - first) // 4)
        yield from self._heat(1, self._enrolled(self._sample(first), first), depth)
        leaders = self._leaders(FIRST_FIT)
        for heat in range(heats):
            size = (entries - len(self.entries) // depth) // (heats - heat)
            size = min(size, 2 * entries // heats)
            optimism = OPTIMISM * (1 - heat / max(1, heats - 1))
            proposals = self._proposals(leaders, size, optimism)
            new = self._enrolled(proposals, size - round(ELITE_SHARE * size))
            again = itertools.islice(itertools.cycle(leaders[:size]), size - len(new))
            yield from self._heat(heat + 2, [*again, *new], depth)
            leaders = self._leaders(LATER_FIT)
        if self._model.explained() >= LEAST_EXPLAINED:
            shares = self._model.importances(self._rng).tolist()
            self.importances = dict(zip(self.ranges, shares, strict=True))
        yield from self._final([one for one in leaders if one != DEFAULT])

    def _heat(self, number: int, entrants: list[int], depth: int) -> Rounds:
        """Each run has a seed of its own, so that no lucky seed misleads the model."""
        turns = self._rng.permutation(len(entrants)) * depth + len(self.entries)
        yield from self._run(
            [
                Entry(f"heat {number}", one, (turn + repeat) % self._problems, next(self._seeds))
                for one, turn in zip(entrants or [DEFAULT], turns.tolist() or [0], strict=True)
                for repeat in range(depth)
            ]
        )

    def _final(self, leaders: list[int]) -> Rounds:
        start, left = len(self.entries), self._allowance - len(self.entries)
        count = min(MOST_FINALISTS, max(1, left // max(12, 3 * self._problems)))
        alive, turns = leaders[:count], itertools.count()
        stages = max(1, (len(alive) - 1).bit_length())
        for stage in range(stages if alive else 0):
            left = self._allowance - len(self.entries)
            repeats = left // (stages - stage) // (len(alive) + 1)
            blocks = [(next(turns) % self._problems, next(self._seeds)) for _ in range(repeats)]
            name = f"final {stage + 1}"
            yield from self._run([Entry(name, c, *b) for b in blocks for c in (DEFAULT, *alive)])
            ranks = self._final_ranks(start, [DEFAULT, *alive])
            alive = sorted(alive, key=lambda one: ranks[one].mean())[: -(-len(alive) // 2)]
        if alive:
            ranks = self._final_ranks(start, [DEFAULT, alive[0]])
            own, usual = ranks[alive[0]], ranks[DEFAULT]
            if own.mean() < usual.mean() and np.median(own) <= np.median(usual):
                self.winner = alive[0]

    def _run(self, entries: list[Entry]) -> Rounds:
        self.losses += yield entries
        self.entries += entries

    def _final_ranks(self, start: int, among: list[int]) -> dict[int, Floats]:
        rows = [at for at in range(start, len(self.entries)) if self.entries[at].candidate in among]
        owners, ranks = self._ranks(rows)
        return {one: ranks[owners == one] for one in among}

    def _ranks(self, rows: Sequence[int]) -> tuple[Ints, Floats]:
        """These runs' candidates, and each run's mid-rank on its problem, between 0 and 1."""
        levels = {loss: at for at, loss in enumerate(sorted({self.losses[at] for at in rows}))}
        table = np.array(
            [
                (self.entries[r].candidate, self.entries[r].problem, levels[self.losses[r]])
                for r in rows
            ]
        )
        owners, problems, places = table.T
        ranks = np.empty(len(rows))
        for problem in range(self._problems):
            own = places[problems == problem]
            ends = (np.searchsorted(np.sort(own), own, side) for side in ("left", "right"))
            ranks[problems == problem] = sum(ends) / (2 * max(1, len(own)))
        return owners, ranks

    def _leaders(self, steps: int) -> list[int]:
        """The candidates that have run, the best first, by the model of their normal scores."""
        owners, ranks = self._ranks(range(len(self.entries)))
        tried, places, counts = np.unique(owners, return_inverse=True, return_counts=True)
        points = np.array(self._points)[tried]
        scores = np.bincount(places, ndtri(ranks)) / counts
        self._model.fit(points, scores, counts, steps)
        order = np.argsort(self._model.mean(points).round(9), kind="stable")
        return list(tried[order].tolist())

    def _sample(self, count: int) -> Points:
        """The default's place, a Latin hypercube, and spare points for those that are refused."""
        cells = self._rng.permuted(np.tile(np.arange(count - 1), (len(self.ranges), 1)), axis=1).T
        hypercube = (cells + self._rng.random(cells.shape)) / (count - 1)
        spare = self._rng.random((PROPOSALS * count, len(self.ranges)))
        return np.vstack((self._points[DEFAULT], hypercube, spare))

    def _proposals(self, leaders: list[int], count: int, optimism: float) -> Points:
        """Of each few points, near leaders or anywhere, the one of least lower confidence bound."""
        shape = (PROPOSALS * count, len(self.ranges))
        parents = np.array(self._points)[self._rng.choice(leaders[: max(3, count // 3)], shape[0])]
        steps = self._rng.choice(STEPS, (shape[0], 1)) * self._rng.standard_normal(shape)
        anywhere = self._rng.random((shape[0], 1)) < 0.5 * optimism / OPTIMISM
        points = np.where(anywhere, self._rng.random(shape), np.clip(parents + steps, 0, 1))
        mean, deviation = self._model.predict(points)
        bounds = (mean - optimism * deviation).round(9).reshape(count, PROPOSALS)
        order = np.argsort(bounds, axis=1, kind="stable") + PROPOSALS * np.arange(count)[:, None]
        return points[order.T.ravel()]

    def _enrolled(self, points: Points, count: int) -> list[int]:
        """The candidates at the first `count` points that the algorithm admits."""
        found = (self._candidate_at(point) for point in points)
        return list(itertools.islice((one for one in found if one is not None), count))

    def _candidate_at(self, point: Floats) -> int | None:
        pairs = zip(self.ranges.items(), point.tolist(), strict=True)
        settings = {key: one.decode(position) for (key, one), position in pairs}
        key = repr(list(settings.values()))
        if key not in self._known:
            self._known[key] = None
            if self._admits(settings):
                self._known[key] = len(self.candidates)
                self.candidates.append(settings)
                self._points.append(self._encoded(settings))
        return self._known[key]

    def _encoded(self, settings: Mapping[str, Any]) -> list[float]:
        return [one.encode(settings[key]) for key, one in self.ranges.items()]
