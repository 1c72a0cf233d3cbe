"""`auto` with one objective: an evolving population beside local searches from many starts.

The population's best points go to the local searches throughout. Points go the other way only
near the end, or the first local optimum would draw the population in.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from cutexp.algorithms.auto.aim import Aim
from cutexp.algorithms.auto.polish import Polish, can_descend
from cutexp.algorithms.auto.scan import GRID, Scan
from cutexp.algorithms.auto.shade import Shade
from cutexp.pareto.population import Population
from cutexp.problems.problem import Problem
from cutexp.support.arrays import Points

P = dict(size=8, most=100, share=0.3, merge=0.8, scan=0.1)
LANES = 6  # local searches at a time, at most
ENOUGH_STARTS = 150  # more seldom find anything new, and each takes time
_LADDER = 1.4 ** np.arange(-40.0, 1.0)


@dataclass
class OptimumSearch:
    budget: int
    spent: int
    best: Population  # one row, of all that was scored
    polished: Population  # the best end of a local search
    starts: Population  # scored, and waiting for a descent
    gathered: Population  # the next population, while it is being drawn
    polish: Polish
    share: float  # of the evaluations, for local searches
    shade: Shade | None = None
    scanned: Population | None = None  # where the last scan ended
    scanning: int = 0  # evaluations set aside for scans so far
    evolving: int = 0  # points of the batch in hand that are the population's
    merged: bool = False

    @classmethod
    def of(cls, first: Population, budget: int, share: float) -> "OptimumSearch":
        best = first.best(1)
        return cls(budget, len(first), best, best.part(0, 0), best, first, Polish(), share)

    def ask(self, problem: Problem, rng: Generator) -> Points:
        ending = self.budget - self.spent < min(40 * len(problem.variables), self.budget / 20)
        local: list[Points] = []
        if ending or self.polish.spent <= self._local_share(problem) * self.spent:
            local = self._ask_local(problem, ending, rng)
        self.evolving = 0
        if not local or (not ending and self.polish.spent > self.share * self.spent * 0.9):
            local.insert(0, self._ask_population(problem, rng))
            self.evolving = len(local[0])
        return np.concatenate(local)

    def tell(self, problem: Problem, scored: Population) -> None:
        self.spent += len(scored)
        self._note(scored)
        if self.evolving:
            self._tell_population(problem, scored.part(0, self.evolving))
        stop = self.evolving + sum(self.polish.asked)
        for ended in self.polish.tell(problem, scored.part(self.evolving, stop)):
            if isinstance(ended, Scan):
                self.scanned, self.starts = ended.here, ended.here.join(self.starts)
            else:
                self.polished = _best(self.polished.join(ended.here))
        if stop < len(scored):
            self.polish.spent += len(scored) - stop
            self.starts = self.starts.join(_best(scored.part(stop)))

    def receive(self, migrants: Population) -> None:
        self._note(migrants)

    def _note(self, scored: Population) -> None:
        self.best = _best(self.best.join(scored))

    def _local_share(self, problem: Problem) -> float:
        """A budget too small to evolve a population goes mostly to descents."""
        scant = self.budget < 100 * len(problem.variables) and can_descend(problem)
        return min(2 * self.share, 1.0) if scant else self.share

    def _population_size(self, problem: Problem) -> int:
        width, left = len(problem.variables), self.budget - self.spent
        return max(
            6,
            min(
                20 + P["size"] * width,
                P["most"] * max(1, left // 20_000),
                int(math.sqrt(left) * 0.7),
            ),
        )

    def _ask_population(self, problem: Problem, rng: Generator) -> Points:
        if self.shade:
            return self.shade.ask(rng)
        missing = max(1, self._population_size(problem) - len(self.gathered))
        return rng.random((missing, len(problem.variables)))

    def _tell_population(self, problem: Problem, scored: Population) -> None:
        if not self.shade:
            members = self.gathered.join(scored).best(self._population_size(problem))
            allowance = max(1, round((self.budget - self.spent) * (1 - self.share)))
            self.shade, self.gathered = Shade.of(members, allowance), members.part(0, 0)
            return
        self.shade.tell(scored)
        if self.spent > P["merge"] * self.budget and not self.merged:
            self.merged = True
            self.shade.receive(self.best)
        if self.shade.generations % 8 == 0 and self.shade.converged:
            self.starts, self.shade = self.shade.members.part(0, 1).join(self.starts), None

    def _ask_local(self, problem: Problem, ending: bool, rng: Generator) -> list[Points]:
        polish, width = self.polish, len(problem.variables)
        lanes = min(LANES, 1 + self.budget // (300 * (width + 2)))
        aim = Aim(np.zeros(1), np.ones(1))
        scan_cost = 1.4 * GRID * width
        if (
            self.scanning + scan_cost <= P["scan"] * (self.spent + self.budget / 3)
            and len(self.polished) + (not can_descend(problem))
            and not ending
        ):
            self.scanning += round(scan_cost)
            start = self.best
            if self.scanned and not start.beats(self.scanned)[0] and self.shade:
                start = self.shade.members.take(rng.integers(len(self.shade.members), size=1))
            polish.scan(problem, start, aim, rng)
        if not can_descend(problem):
            return polish.ask(problem, rng)
        unpolished = not len(self.polished) or self.best.beats(self.polished)[0]
        if (
            unpolished
            and len(polish.searches) < (1 if ending else lanes)
            and polish.started % 3 == 0
        ):
            self.polished = self.best
            polish.descend(problem, self.best, aim)
        while len(self.starts) and len(polish.searches) < lanes:
            polish.descend(problem, self.starts.part(0, 1), aim)
            self.starts = self.starts.part(1)
        batches = polish.ask(problem, rng)
        wanted = polish.started < ENOUGH_STARTS * max(1, self.spent / 10_000)
        if len(polish.searches) < lanes and wanted and not ending:
            batches.append(self._fresh_start(problem, rng))
        return batches

    def _fresh_start(self, problem: Problem, rng: Generator) -> Points:
        """Points of which the best starts a descent: anywhere, a member, or a hop from the best."""
        width, draw = len(problem.variables), rng.random()
        if draw < 0.35:
            return rng.random((1 + int(8 * rng.random() ** 2), width))
        if draw < 0.55 and self.shade:
            point = self.shade.members.points[[int(rng.random() ** 2 * len(self.shade.members))]]
            return point + 1e-3 * (rng.random(width) - 0.5) * problem.continuous
        point = self.best.points.copy()
        discrete = np.flatnonzero(~problem.continuous)
        for _ in range(1 + (rng.random() < 0.4)):
            if len(discrete) and rng.random() < 0.8:
                point = _neighbour(problem, point, int(rng.choice(discrete)), rng)
            else:
                point[0, rng.integers(width)] = rng.random()
        return point


def _best(scored: Population) -> Population:
    return scored.take(np.lexsort((scored.objectives[:, 0], scored.violation))[:1])


def _neighbour(problem: Problem, point: Points, variable: int, rng: Generator) -> Points:
    """The point with a discrete variable at its next value, up or down."""
    way = 1 if rng.random() < 0.5 else -1
    rungs = point.repeat(1 + 2 * len(_LADDER), 0)
    rungs[1:, variable] += np.concatenate((way * _LADDER, -way * _LADDER))
    rungs = np.clip(rungs, 0, 1)
    values = problem.decode(rungs)[:, variable]
    return rungs[[np.argmax(values != values[0])]]
