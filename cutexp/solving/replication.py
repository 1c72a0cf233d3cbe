"""Tells a noisy simulator by calling it again at the best point, and then models all its calls."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.random import Generator

from cutexp.algorithms.base import Algorithm
from cutexp.pareto.population import Population
from cutexp.problems.problem import Problem
from cutexp.support.arrays import Points
from cutexp.trials.trials import Column, Trials

LEAST_BUDGET = 12  # that can spare calls
CALLS_FOR_A_REPLICATE, MOST_REPLICATES = 15, 5
SAME = 1e-4  # relative; a smaller difference is a solver's rounding, and moves no card
MOST_MODELLED = 150  # calls


def replicates_in(budget: int) -> int:
    """The calls to keep back."""
    share = min(max(budget // CALLS_FOR_A_REPLICATE, 2), MOST_REPLICATES)
    return share if budget >= LEAST_BUDGET else 0


@dataclass(frozen=True)
class Recording(Algorithm[Any]):
    """An algorithm that keeps every point that it is told of."""

    inner: Any = None
    scored: list[Population] = field(default_factory=list)

    def for_problem(self, problem: Problem) -> "Recording":
        return Recording(self.population, self.inner.for_problem(problem), self.scored)

    def first_points(self, variables: int, rng: Generator) -> Points:
        return self.inner.first_points(variables, rng)

    def start(self, first: Population, budget: int, rng: Generator) -> Any:
        self.scored.append(first)
        return self.inner.start(first, budget, rng)

    def ask(self, state: Any, rng: Generator) -> Points:
        return self.inner.ask(state, rng)

    def tell(self, state: Any, scored: Population, rng: Generator) -> Any:
        self.scored.append(scored)
        return self.inner.tell(state, scored, rng)


def noisy_trials(problem: Problem, calls: Population, replicates: int) -> Trials | None:
    """The calls and the best one's replicates. None if its first replicate gives the same."""
    best, again = calls.best(1), []
    for _ in range(replicates):
        try:
            again.append(problem.score(best.points))
        except Exception:  # the user's own code, which worked at this point before
            continue
        if len(again) == 1 and np.allclose(again[0].outputs, best.outputs, SAME, 0, equal_nan=True):
            return None
    if not again:
        return None
    # The best calls are the luckiest, so those that are modelled are chosen by time alone.
    rows = np.unique(np.linspace(0, len(calls) - 1, MOST_MODELLED).round().astype(np.int64))
    kept = Population.together([calls.take(rows), *again])
    failed = np.asarray(~np.isfinite(kept.outputs).all(axis=1))
    inputs, responses = (
        [Column.of(problem, name) for name in own] for own in (problem.variables, problem.outputs)
    )
    measured, lines = (
        np.where(failed[:, None], np.nan, kept.outputs),
        np.r_[rows, len(calls) + np.arange(len(again))] + 1,
    )
    return Trials(inputs, responses, problem.decode(kept.points), measured, failed, lines)
