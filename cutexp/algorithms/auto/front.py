"""`auto` with several objectives: two unlike populations, and local searches toward the front.

The *elite* is feasible and chosen by hypervolume. The *scouts* hold the best point in each
direction, dominated or not, and heed the limits only by degrees (after Fan et al. 2019). Both choose
from all new points. Whichever way of breeding has lately added to the elite breeds more.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from cutexp.algorithms.auto.aim import Aim
from cutexp.algorithms.auto.breeding import WAYS, offspring
from cutexp.algorithms.auto.polish import Polish, can_descend
from cutexp.algorithms.auto.scan import GRID, Scan
from cutexp.algorithms.directions import directions, nearest_directions
from cutexp.pareto.contribution import largest_contributors, usual_ranges
from cutexp.pareto.population import Population
from cutexp.pareto.ranking import ranks
from cutexp.problems.problem import Problem
from cutexp.support.arrays import Floats, Ints, Points

P = dict(
    size=60, last=400, floor=0.06, share=0.6, grow=0.5, free=0.25, strict=0.7, scan=0.06, start=0.08
)
LANES = 8


@dataclass
class FrontSearch:
    budget: int
    spent: int
    share: float  # of the evaluations, for local searches
    size: int  # of a generation
    elite: Population
    scouts: Population
    waiting: list[Population]  # from local searches and other islands, for the next selection
    polish: Polish
    merits: Floats  # of each way of breeding, for the elite and then for the scouts
    counts: list[int]  # the children that each has in hand
    tolerance: float = math.inf  # the scouts' violation when they began to heed the limits
    scanning: int = 0  # evaluations set aside for scans so far
    generations: int = 0

    @classmethod
    def of(cls, first: Population, budget: int, share: float) -> "FrontSearch":
        size = min(max(6, round(P["size"] * math.sqrt(budget / 20_000))), 200)
        return cls(
            budget, len(first), share, size, first, first, [], Polish(), np.ones(2 * WAYS), []
        )

    @property
    def progress(self) -> float:
        return self.spent / self.budget

    def ask(self, problem: Problem, rng: Generator) -> Points:
        self.counts = []
        if not self.generations:
            self.counts = [max(1, 2 * self.size - self.spent)]
            return rng.random((self.counts[0], len(problem.variables)))
        allowed = self._local_share(problem) * self.spent
        local: list[Points] = []
        if self.progress > P["start"] and self.polish.spent < allowed:
            self._start_local(problem, rng)
            local = self.polish.ask(problem, rng)
        if local:
            return np.concatenate(local)
        shares = P["floor"] + (1 - 2 * WAYS * P["floor"]) * self.merits / self.merits.sum()
        self.counts = rng.multinomial(max(self.size, len(self.elite) // 2), shares).tolist()
        children = offspring(self.elite, self.counts[:WAYS], rng)
        return np.concatenate(children + offspring(self.scouts, self.counts[WAYS:], rng))

    def tell(self, problem: Problem, scored: Population) -> None:
        self.spent += len(scored)
        if self.counts:
            self._select(scored)
            return
        for ended in self.polish.tell(problem, scored):
            self.waiting.append(ended.here)
            if isinstance(ended, Scan):
                self.polish.descend(problem, ended.here, ended.aim)

    def receive(self, migrants: Population) -> None:
        self.waiting.append(migrants)

    def _select(self, children: Population) -> None:
        new = Population.together([children, *self.waiting])
        self.waiting, self.generations = [], self.generations + 1
        late = max(0.0, (self.progress - P["grow"]) / (1 - P["grow"]))
        size = round(self.size * (1 + late * (P["last"] / P["size"] - 1)))
        everyone = self.elite.join(new)
        rows = _fittest(everyone, size)
        if len(self.counts) == len(self.merits):
            born = rows[rows >= len(self.elite)] - len(self.elite)
            kept = np.diff(np.searchsorted(np.sort(born), np.cumsum([0, *self.counts])))
            self.merits = 0.85 * self.merits + (kept + 0.01) / (np.array(self.counts) + 1)
        self.elite = everyone.take(rows)
        self.scouts = self._best_by_direction(self.scouts.join(new))

    def _best_by_direction(self, everyone: Population) -> Population:
        finite = np.flatnonzero(everyone.violation < math.inf)
        if not len(finite):
            return everyone.part(len(everyone) - min(len(everyone), self.size))
        everyone = everyone.take(finite)
        if self.progress > P["free"] and self.tolerance == math.inf:
            self.tolerance = float(everyone.violation[: len(self.scouts)].max())
        left = min(max(0.0, (P["strict"] - self.progress) / (P["strict"] - P["free"])), 1.0)
        excess = np.maximum(everyone.violation - self.tolerance * (left * left * left), 0)
        rank = ranks(everyone.objectives, excess)
        low, span = usual_ranges(everyone.objectives[rank <= np.sort(rank)[min(len(rank) - 1, 4)]])
        scaled = np.minimum((everyone.objectives - low) / span, 1e100)
        lines = directions(len(low), self.size)
        niche = nearest_directions(scaled, lines)[0]
        reach = (scaled / (lines[niche] + 0.05)).max(axis=1)
        order = np.lexsort((reach, rank, niche))
        place = np.arange(len(order)) - np.searchsorted(niche[order], niche[order])
        return everyone.take(order[np.lexsort((rank[order], place))[: self.size]])

    def _local_share(self, problem: Problem) -> float:
        """Breeding cannot keep to an equality, so descents then find most of the front."""
        stuck = problem.equalities or self.elite.violation.min() > 0
        return (
            min(0.9, 2.5 * self.share)
            if stuck and problem.equalities and can_descend(problem)
            else P["share"] * self.share
        )

    def _start_local(self, problem: Problem, rng: Generator) -> None:
        width, polish = len(problem.variables), self.polish
        usable = self.elite.take(np.flatnonzero(self.elite.violation < math.inf))
        if not len(usable):
            return
        feasible = usable.objectives[usable.violation == 0]
        low, span = usual_ranges(feasible if len(feasible) > 2 else usable.objectives)
        cost = round(1.4 * GRID * width)
        if self.scanning + cost <= P["scan"] * (self.spent + self.budget / 2):
            self.scanning += cost
            start = usable.take(rng.integers(len(usable), size=1))
            polish.scan(problem, start, Aim(start.objectives[0], span), rng)
        lanes = min(LANES, 1 + self.budget // (400 * (width + 2)))
        for _ in range(lanes - len(polish.searches) if can_descend(problem) else 0):
            polish.descend(problem, *self._target(usable, low, span, rng))

    def _target(
        self, usable: Population, low: Floats, span: Floats, rng: Generator
    ) -> tuple[Population, Aim]:
        """By turns toward an end of the front, and into one of its gaps."""
        goals, turn = len(low), self.polish.started
        scaled = (usable.objectives - low) / span
        if turn < goals or rng.random() < 0.15:
            anchor = np.full(goals, 1e3)
            anchor[turn % goals] = 0.0
            rows = np.lexsort((scaled[:, turn % goals], usable.violation))[:1]
            start = usable.take(rows)
            if rng.random() < 0.5 and turn >= goals:
                start = self.scouts.take(rng.integers(len(self.scouts), size=1))
            return start, Aim(low + anchor * span, span)
        pairs = rng.integers(len(usable), size=(2, 12))
        shares = rng.random((12, 1))
        tried = shares * scaled[pairs[0]] + (1 - shares) * scaled[pairs[1]]
        offsets = scaled[None] - tried[:, None]
        distances = np.ptp(offsets, axis=2) + 1e3 * (usable.violation > 0)
        widest = distances.min(axis=1).argmax()
        start = usable.take(distances[widest].argmin(keepdims=True))
        return start, Aim(low + tried[widest] * span, span)


def _fittest(everyone: Population, size: int) -> Ints:
    """Whole ranks while they fit, and of the next those that add the most hypervolume."""
    rank = ranks(everyone.objectives, everyone.violation)
    if len(rank) <= size:
        return np.arange(len(rank))
    last = np.sort(rank)[size - 1]
    sure, tied = np.flatnonzero(rank < last), np.flatnonzero(rank == last)
    room = size - len(sure)
    if len(tied) > room and everyone.violation[tied[0]] == 0:
        tied = tied[largest_contributors(everyone.objectives.take(tied, 0), room)]
    return np.concatenate((sure, tied[len(tied) - room :]))
