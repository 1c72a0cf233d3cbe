"""Bayesian optimisation, for budgets of tens of evaluations. See docs/few-trials.md."""

from dataclasses import dataclass, replace
from typing import Annotated, Any, ClassVar

import numpy as np
from numpy.random import Generator
from pydantic import Field

from cutexp.algorithms.base import Algorithm
from cutexp.algorithms.bayes.design_space import DesignSpace
from cutexp.algorithms.bayes.modelled import KnownLimits, ModelledResponses
from cutexp.algorithms.bayes.posterior import Hyperparameters, Posterior
from cutexp.algorithms.bayes.proposing import Proposer
from cutexp.errors import InputError
from cutexp.pareto.population import Population
from cutexp.problems.problem import Problem
from cutexp.support.arrays import Ints, Points
from cutexp.support.threads import one_thread
from cutexp.trials.trials import Trials

MOST_BATCH = 100
MOST_MODELLED = 150  # points; a proposal's time grows with their square


@dataclass
class Record:
    scored: Population
    tunings: Hyperparameters
    left: int  # evaluations


@dataclass(frozen=True)
class Bayes(Algorithm[Record]):
    population: Annotated[int, Field(ge=1, le=MOST_BATCH)] = 1  # points proposed at a time
    known_limits: KnownLimits = "settings"

    most_evaluations = 1_000
    space: ClassVar[DesignSpace]  # no setting: `for_problem` gives each copy its own

    def for_problem(self, problem: Problem) -> "Bayes":
        bound, space = replace(self), DesignSpace(ModelledResponses(problem, self.known_limits))
        with one_thread():
            space.allowed(np.random.default_rng(0))  # refuses limits that nothing meets
        object.__setattr__(bound, "space", space)
        return bound

    def identity(self, problem: Problem) -> list[Any]:
        """The set-up decides which limits are known, and the space how trials are encoded."""
        known = ModelledResponses(problem, self.known_limits).known
        bare = ModelledResponses(problem.varied(setup={}, only_if={}), self.known_limits).known
        by_dials = [str(limit) for limit in known if limit not in bare]
        return by_dials if problem.space.is_regular else ["irregular space", *by_dials]

    def first_points(self, variables: int, rng: Generator) -> Points:
        modelled, space = self.space.modelled, self.space
        count = -(-modelled.start_size // self.population) * self.population
        with one_thread():
            return space.start(count, rng)

    def start(self, first: Population, budget: int, rng: Generator) -> Record:
        if budget > self.most_evaluations:
            raise InputError(
                f"bayes takes at most {self.most_evaluations:,} evaluations an island, "
                f"not {budget:,}. Try budget=60."
            )
        return Record(first, Hyperparameters(), budget - len(first))

    def ask(self, record: Record, rng: Generator) -> Points:
        modelled, space = self.space.modelled, self.space
        count, scored = min(self.population, record.left), record.scored
        values, failed = space.values(scored.points), np.isinf(scored.violation)
        responses = np.where(failed[:, None], np.nan, modelled.observed(values, scored.outputs))
        trials = Trials(*modelled.columns, values, responses, failed, np.arange(len(scored)))
        kept = trials.only(_kept(scored))
        with one_thread():
            if kept.lacking:
                return space.farthest(values, count, rng)
            posterior = Posterior.learn(modelled, kept, record.tunings, len(scored))
            proposer = Proposer(space, posterior, trials, rng)
            points: list[Points] = []
            for left in reversed(range(count)):
                proposal = proposer.propose()
                if proposal.violation:  # every allowed setting has been tried
                    return np.array(
                        points + [scored.best(1).points[0]] * (record.left - len(points))
                    )
                points.append(proposal.point)
                if left:
                    proposer.expect(proposal.values[None])
        return np.array(points)

    def tell(self, record: Record, scored: Population, rng: Generator) -> Record:
        return Record(record.scored.join(scored), record.tunings, record.left - len(scored))

    def receive(self, record: Record, migrants: Population) -> Record:
        return Record(record.scored.join(migrants), record.tunings, record.left)


def _kept(scored: Population) -> Ints:
    """All points; of many, a third the latest, a third the best, and the rest evenly in time."""
    rows = np.arange(len(scored))
    if len(rows) <= MOST_MODELLED:
        return rows
    third = MOST_MODELLED // 3
    kept = np.union1d(rows[-third:], scored.order()[:third])
    rest = np.setdiff1d(rows, kept)
    return np.union1d(
        kept, rest[np.linspace(0, len(rest) - 1, MOST_MODELLED - len(kept), dtype=int)]
    )
