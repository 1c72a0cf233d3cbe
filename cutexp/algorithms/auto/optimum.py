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
from cutexp.algorithms.auto.scan import Scan
from cutexp.algorithms.auto.shade import Shade
from cutexp.pareto.population import Population
from cutexp.problems.problem import Problem
from cutexp.support.arrays import Points

MERGE = 0.8  # the share of the budget after which the population takes in the best point
ENOUGH_STARTS = 150  # more seldom find anything new, and each takes time
_LADDER = np.full(40, 0.7).cumprod()
_LEAST = Aim(np.zeros(1), np.ones(1))


@dataclass
class OptimumSearch:
    budget: int
    spent: int
    share: float  # of the evaluations, for local searches
    best: Population  # one row, of all that was scored
    gathered: Population  # toward the next population
    polish: Polish
    shade: Shade | None = None
    polished: Population | None = None  # the best that a descent has started from or ended at
    polish_after: int = 0  # evaluations, before which the best is not polished again
    scanned: Population | None = None  # where the last scan ended
    evolving: int = 0  # points of the batch in hand that are the population's

    @classmethod
    def of(cls, first: Population, budget: int, share: float) -> "OptimumSearch":
        return cls(budget, len(first), share, _best(first), first, Polish())

    def ask(self, problem: Problem, rng: Generator) -> Points:
        ending = self.budget - self.spent < min(40 * len(problem.variables), self.budget / 20)
        allowed = self.spent * (1 if ending and self.share else self._local_share(problem))
        batches: list[Points] = []
        if self.polish.spent < allowed:
            self._start_local(problem, ending, rng)
            batches = self.polish.ask(problem, rng)
        self.evolving = 0
        if not batches or self.polish.spent > 0.9 * allowed:
            batches.insert(0, self._ask_population(problem, rng))
            self.evolving = len(batches[0])
        return np.concatenate(batches)

    def tell(self, problem: Problem, scored: Population) -> None:
        self.spent += len(scored)
        self.receive(scored)
        for ended in self.polish.tell(problem, scored.part(self.evolving)):
            if isinstance(ended, Scan):
                self.scanned = ended.here
                self.polish.descend(problem, ended.here, ended.aim)
            elif not self.polished or ended.here.beats(self.polished)[0]:
                self.polished = ended.here
        if self.evolving:
            self._tell_population(problem, scored.part(0, self.evolving))

    def receive(self, migrants: Population) -> None:
        self.best = _best(self.best.join(migrants))

    def _local_share(self, problem: Problem) -> float:
        """A budget too small to evolve a population goes mostly to descents."""
        scant = self.budget < 100 * len(problem.variables) and can_descend(problem)
        return min(2 * self.share, 1.0) if scant else self.share

    def _population_size(self, problem: Problem) -> int:
        affordable = int(math.sqrt(self.budget - self.spent) / 2)
        return max(6, min(20 + 8 * len(problem.variables), affordable))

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
        late = self.spent > MERGE * self.budget
        if late and self.best.beats(self.shade.members.part(0, 1))[0]:
            self.shade.receive(self.best)
        if self.shade.generations % 8 == 0 and self.shade.converged:
            if self.share:
                self.polish.descend(problem, self.shade.members.part(0, 1), _LEAST)
            self.shade = None

    def _start_local(self, problem: Problem, ending: bool, rng: Generator) -> None:
        polish, smooth = self.polish, can_descend(problem)
        if (self.polished or not smooth) and polish.may_scan(problem, self.spent, self.budget):
            start = self.best
            if self.scanned and self.shade and not start.beats(self.scanned)[0]:
                start = self.shade.members.take(rng.integers(len(self.shade.members), size=1))
            polish.scan(problem, start, _LEAST, rng)
        if not smooth:
            return
        if ending:  # no time is left for a search that is not at the best point
            polish.searches = [
                one for one in polish.searches if len(one.here) and _near(one.here, self.best)
            ][:1]
        due = not polish.searches if ending else self.spent >= self.polish_after
        if due and (not self.polished or self.best.beats(self.polished)[0]):
            self.polished, self.polish_after = self.best, self.spent + self.budget // 12
            polish.descend(problem, self.best, _LEAST)
        wanted = polish.descents < ENOUGH_STARTS * max(1, self.spent / 10_000)
        if polish.has_room(problem, self.budget) and wanted and not ending:
            polish.descend(problem, self._fresh_start(problem, rng), _LEAST)

    def _fresh_start(self, problem: Problem, rng: Generator) -> Points:
        """Points of which the best starts a descent: anywhere, a member, or a hop from the best."""
        width, draw = len(problem.variables), rng.random()
        if draw < 0.35:
            return rng.random((1 + int(8 * rng.random() ** 2), width))
        if draw < 0.55 and self.shade:
            return self.shade.members.points[[int(rng.random() ** 2 * len(self.shade.members))]]
        point = self.best.points.copy()
        discrete = np.flatnonzero(~problem.continuous)
        for _ in range(1 + (rng.random() < 0.4)):
            if len(discrete) and rng.random() < 0.8:
                point = _neighbour(problem, point, int(rng.choice(discrete)), rng)
            else:
                point[0, rng.integers(width)] = rng.random()
        return point


def _near(one: Population, other: Population) -> bool:
    return bool(np.abs(one.points - other.points).max() < 0.02)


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
