"""Differential evolution, rand/1/bin (Storn and Price 1997); for fronts GDE3 (Kukkonen and
Lampinen 2005).

With one objective, a broken limit at first costs only a rising penalty (after Joines and Houck
1994). Otherwise the search settles on whichever number of passes is feasible first. After that
phase, moves start from the best members, so that what is left of the budget is enough to converge.
"""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from cutexp.algorithms.base import Algorithm, Count, Positive, Probability
from cutexp.algorithms.operators import replace_worst
from cutexp.pareto.population import Population
from cutexp.support.arrays import Floats, Ints, Points
from cutexp.support.compiled import kernel

SINGLE_CROSSOVER = 1.0  # an optimum on several limits is reached only by moving all variables
FRONT_CROSSOVER = 0.3


@dataclass
class Generation:
    members: Population
    lenient: float  # generations until feasibility comes first
    number: int = 0


@dataclass(frozen=True)
class DifferentialEvolution(Algorithm[Generation]):
    population: Count = 120
    weight: Positive = 0.6  # F
    crossover: Probability | None = None  # CR; by the number of objectives if not set
    leniency: Probability = 0.7  # the share of the budget in which violation is only a penalty
    # What a violation of 1% costs, in per cent of the objective, as that share starts and ends.
    first_penalty: Positive = 0.9
    last_penalty: Positive = 2.0
    elite: Probability = 0.2  # the share of members that moves start from, after that

    least_population = 4

    def start(self, first: Population, budget: int, rng: Generator) -> Generation:
        single = first.objectives.shape[1] == 1
        return Generation(first, single * self.leniency * budget / self.population)

    def ask(self, state: Generation, rng: Generator) -> Points:
        members = state.members
        single = members.objectives.shape[1] == 1
        bases = np.arange(len(members))
        if single and state.number >= state.lenient:
            best_first = np.lexsort((members.objectives[:, 0], members.violation))
            bases = best_first[: max(2, round(self.elite * len(members)))]
        usual = SINGLE_CROSSOVER if single else FRONT_CROSSOVER
        crossover = usual if self.crossover is None else self.crossover
        return _trials(members.points, bases, self.weight, crossover, rng)

    def tell(self, state: Generation, scored: Population, rng: Generator) -> Generation:
        state.number += 1
        both = state.members.join(scored)
        objectives, violation = both.objectives, both.violation
        if state.number < state.lenient:
            rise = (self.last_penalty / self.first_penalty) ** (state.number / state.lenient)
            typical = abs(np.sort(state.members.objectives[:, 0])[self.population // 2])
            if 0 < typical < np.inf:
                objectives = objectives + (typical * self.first_penalty * rise) * violation[:, None]
                violation = np.zeros(len(both))
        kept = both.take(_winners(objectives, violation))
        state.members = kept.thinned(self.population) if len(kept) > self.population else kept
        return state

    def receive(self, state: Generation, migrants: Population) -> Generation:
        state.members = replace_worst(state.members, migrants)
        return state


@kernel
def _trials(points: Points, bases: Ints, weight: float, crossover: float, rng: Generator) -> Points:
    size, width = points.shape
    trials = points.copy()
    for i in range(size):
        base = plus = minus = i
        while base == i:
            base = bases[int(rng.random() * len(bases))]
        while plus in (i, base):
            plus = int(rng.random() * size)
        while minus in (i, base, plus):
            minus = int(rng.random() * size)
        certain = int(rng.random() * width)
        for gene in range(width):
            if gene == certain or rng.random() < crossover:
                difference = points[plus, gene] - points[minus, gene]
                trials[i, gene] = points[base, gene] + weight * difference
    return trials


@kernel
def _winners(objectives: Floats, violation: Floats) -> Ints:
    """Of members followed by their trials: the better of each pair, or both if neither is."""
    size = len(violation) // 2
    rows, count = np.empty(2 * size, np.int64), size
    for member in range(size):
        trial = size + member
        better, worse = violation[trial] < violation[member], violation[trial] > violation[member]
        if violation[trial] == 0 and violation[member] == 0:
            for column in range(objectives.shape[1]):
                better |= objectives[trial, column] < objectives[member, column]
                worse |= objectives[trial, column] > objectives[member, column]
        rows[member] = member if worse else trial
        if better and worse:
            rows[count] = trial
            count += 1
    return rows[:count]
