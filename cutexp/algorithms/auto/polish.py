"""Local searches that run side by side, so that their points are scored in one batch."""

from dataclasses import dataclass, field

import numpy as np
from numpy.random import Generator

from cutexp.algorithms.auto.aim import Aim
from cutexp.algorithms.auto.descent import Descent
from cutexp.algorithms.auto.scan import Scan
from cutexp.pareto.population import Population
from cutexp.problems.problem import Problem
from cutexp.support.arrays import Points

MOST_DESCENDING = 200  # variables; a move's arithmetic grows with the cube of their number


@dataclass
class Polish:
    searches: list[Descent | Scan] = field(default_factory=list)
    asked: list[int] = field(default_factory=list)  # how many points each has in hand
    spent: int = 0
    started: int = 0

    def descend(self, problem: Problem, start: Population, aim: Aim) -> None:
        if can_descend(problem) and start.violation[0] < np.inf:
            self.searches.append(Descent(start, aim, np.flatnonzero(problem.continuous)))
        self.started += 1

    def scan(self, problem: Problem, start: Population, aim: Aim, rng: Generator) -> None:
        self.searches.append(Scan(start, aim, rng.permutation(len(problem.variables)).tolist()))

    def ask(self, problem: Problem, rng: Generator) -> list[Points]:
        batches = [search.ask(problem, rng) for search in self.searches]
        self.asked = [len(batch) for batch in batches]
        return batches

    def tell(self, problem: Problem, scored: Population) -> list[Descent | Scan]:
        """Returns the searches that have ended."""
        start = 0
        for search, count in zip(self.searches, self.asked, strict=False):
            search.tell(problem, scored.part(start, start + count))
            start += count
        ended = [search for search in self.searches if search.done]
        self.searches = [search for search in self.searches if not search.done]
        self.asked, self.spent = [], self.spent + start
        return ended


def can_descend(problem: Problem) -> bool:
    return 0 < problem.continuous.sum() <= MOST_DESCENDING
