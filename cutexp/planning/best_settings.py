"""The best settings by the models of a sheet, among those that are safe enough."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from cutexp.algorithms.bayes.beliefs import Trials
from cutexp.algorithms.nsga2 import NSGA2
from cutexp.pareto.archive import updated
from cutexp.pareto.population import Population
from cutexp.planning.dials import DialledSpace
from cutexp.planning.learning import Learned
from cutexp.support.arrays import Floats, Points

CONFIDENCE = 0.95  # that the mean of many cuts keeps every limit
PESSIMISM = 0.5  # deviations added to each objective, so that a wild guess does not win
GENERATIONS, STARTS = 100, 3
FRONT_SIZE = 400


@dataclass(frozen=True)
class Recommender:
    space: DialledSpace
    learned: Learned
    trials: Trials

    def search(self, rng: Generator) -> tuple[Floats, bool]:
        """The values of the front, and True; or else those that come closest, and False."""
        space = self.space
        tried = space.points(self.trials.values)
        pool = np.vstack((tried, space.allowed(rng), space.candidates(tried, rng)))
        if len(space.problem.objectives) == 1:
            pools = np.array_split(rng.permutation(pool), STARTS)
            found = [space.search(self._judge_one, one, rng, GENERATIONS)[0][:1] for one in pools]
            everyone = self._scored(np.vstack(found))
            front = updated(everyone.part(0, 0), [everyone], 1)
        else:
            front, everyone = self._evolved(self._scored(pool), rng)
        return space.values((front if len(front) else everyone.best(1)).points), bool(len(front))

    def risk(self, values: Floats) -> Floats:
        """With a stated confidence it is that of each single cut, scatter and all."""
        return self.learned.risk(values, new_trial=bool(self.space.problem.spec.confidence))

    @property
    def confidence(self) -> float:
        return self.space.problem.spec.confidence or CONFIDENCE

    def untried(self, values: Floats) -> Floats:
        """How far each value lies outside those of the sound trials, as a share of their range."""
        problem, tried = self.space.problem, self.trials.values[~self.trials.failed]
        low, high = tried.min(axis=0), tried.max(axis=0)
        beyond = np.maximum(low - values, values - high).clip(0) / np.where(
            high > low, high - low, 1
        )
        for at, variable in enumerate(problem.spec.variables.values()):
            if variable.labels:
                beyond[:, at] = ~np.isin(values[:, at], tried[:, at])
        return beyond

    def held_back(self, point: Floats) -> list[str]:
        """The numbers that stand at an end of the tried range, well short of their own bound."""
        problem, tried = self.space.problem, self.trials.values[~self.trials.failed]
        (low,), (high,) = problem.bounds(point[None])
        near = 0.01 * (high - low)  # infinite for a choice
        at_end = (point - tried.min(axis=0) < near) & (point - low > 2 * near)
        at_end |= (tried.max(axis=0) - point < near) & (high - point > 2 * near)
        return [n for n in np.array(problem.variables)[at_end].tolist() if n not in problem.held]

    def _assessed(self, values: Floats) -> tuple[Floats, Floats]:
        """Objectives and violation."""
        problem, width = self.space.problem, len(self.learned.freedom)
        axes = np.eye(width)[self.space.unknowns.behind_objectives]
        steps = np.vstack((np.zeros(width), axes))
        drawn = self.learned.widened.forecast(values).objectives(steps)
        with np.errstate(all="ignore"):
            deviation = np.sqrt(np.nansum((drawn[:, 1:] - drawn[:, :1]) ** 2, axis=1))
            objectives = drawn[:, 0] + PESSIMISM * deviation
        risk = self.risk(values)
        violation = (risk - (1 - self.confidence)).clip(0)
        if (hopeless := risk > 0.999).any():  # where the risk is flat, the margins lead on
            margins = self.learned.widened.forecast(values[hopeless]).margins()
            violation[hopeless] += np.log1p((-margins).clip(0)).sum(axis=1)
        if not problem.spec.extrapolate:
            free = [name not in problem.held for name in problem.variables]
            outside = self.untried(values)[:, free].sum(axis=1)
            violation += np.where(outside > 0, 1e3 + outside, 0)
        sound = np.isfinite(objectives).all(axis=1) & np.isfinite(violation)
        return np.where(sound[:, None], objectives, np.inf), np.where(sound, violation, np.inf)

    def _judge_one(self, values: Floats) -> tuple[Floats, Floats]:
        objectives, violation = self._assessed(values)
        return violation, -objectives[:, 0]

    def _scored(self, points: Points) -> Population:
        values = self.space.values(points)
        (objectives, violation), known = self._assessed(values), self.space.violation(values)
        violation = violation + np.where(known > 0, 1e6 + known, 0)
        return Population(points, objectives, violation, np.empty((len(points), 0)))

    def _evolved(self, first: Population, rng: Generator) -> tuple[Population, Population]:
        """The front and the last generation."""
        search = NSGA2()
        ranked, front = search.start(first, 0, rng), updated(first.part(0, 0), [first], FRONT_SIZE)
        for _ in range(GENERATIONS):
            scored = self._scored(self.space.settled(search.ask(ranked, rng).clip(0, 1)))
            ranked, front = search.tell(ranked, scored, rng), updated(front, [scored], FRONT_SIZE)
        return front, ranked
