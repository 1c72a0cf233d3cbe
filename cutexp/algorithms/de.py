"""Differential evolution, rand/1/bin (Storn and Price 1997); for fronts GDE3 (Kukkonen and
Lampinen 2005).

With one objective, a broken limit at first costs only a rising penalty. Otherwise the search
settles on whichever number of passes is feasible first. After that phase, moves start from the best
members, so that what is left of the budget is enough to converge.
"""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from cutexp.algorithms.base import Algorithm, Count, Positive, Probability
from cutexp.algorithms.operators import even_price, replace_worst
from cutexp.pareto.population import Population
from cutexp.support.arrays import Floats, Ints, Points
from cutexp.support.compiled import kernel
from cutexp.support.draws import Draws, draws_of, uniform

# What holds where a setting is not given: with one objective, and with several.
WEIGHTS = (0.5, 0.9), (0.5, 0.5)  # each trial draws its own between these
# An optimum on several limits is reached only by moving all variables, and one among many by
# moving few. Trials use the first rate, or by the chance `RARELY` the second.
CROSSOVERS = (1.0, 0.1), (0.1, 1.0)
RARELY = 0.2
# The chance that a move past a bound stops on it, and not halfway there. Fronts often lie on
# bounds, but a population that is after one point would collapse onto them.
TO_THE_BOUND = 0.0, 0.5


@dataclass
class Generation:
    members: Population
    lenient: float  # generations until feasibility comes first
    number: int = 0


@dataclass(frozen=True)
class DifferentialEvolution(Algorithm[Generation]):
    population: Count = 50
    weight: Positive | None = None  # F
    crossover: Probability | None = None  # CR
    leniency: Probability = 0.3  # the share of the budget in which violation is only a penalty
    # The penalty as that share starts and ends. At 1, the best feasible member just leads.
    first_penalty: Positive = 0.9
    last_penalty: Positive = 2.0
    elite: Probability = 0.2  # the share of members that moves start from, after that

    least_population = 4

    def start(self, first: Population, budget: int, rng: Generator) -> Generation:
        single = first.objectives.shape[1] == 1
        return Generation(first, single * self.leniency * budget / self.population)

    def ask(self, state: Generation, rng: Generator) -> Points:
        members = state.members
        several = members.objectives.shape[1] > 1
        bases = np.arange(len(members))
        if not several and state.number >= state.lenient:
            best_first = np.lexsort((members.objectives[:, 0], members.violation))
            bases = best_first[: max(2, round(self.elite * len(members)))]
        weights = WEIGHTS[several] if self.weight is None else (self.weight, self.weight)
        rates = CROSSOVERS[several] if self.crossover is None else (self.crossover, self.crossover)
        return _trials(members.points, bases, weights, rates, TO_THE_BOUND[several], draws_of(rng))

    def tell(self, state: Generation, scored: Population, rng: Generator) -> Generation:
        state.number += 1
        both = state.members.join(scored)
        objectives, violation = both.objectives, both.violation
        if state.number < state.lenient:
            rise = (self.last_penalty / self.first_penalty) ** (state.number / state.lenient)
            if price := even_price(objectives[:, 0], violation):
                objectives = objectives + (price * self.first_penalty * rise) * violation[:, None]
                violation = np.zeros(len(both))
        kept = both.take(_winners(objectives, violation))
        state.members = kept.thinned(self.population) if len(kept) > self.population else kept
        return state

    def receive(self, state: Generation, migrants: Population) -> Generation:
        state.members = replace_worst(state.members, migrants)
        return state


@kernel
def _trials(
    points: Points,
    bases: Ints,
    weights: tuple[float, float],
    crossovers: tuple[float, float],
    to_the_bound: float,
    draws: Draws,
) -> Points:
    size, width = points.shape
    trials = points.copy()
    for i in range(size):
        base = plus = minus = i
        while base == i:
            base = bases[int(uniform(draws) * len(bases))]
        while plus in (i, base):
            plus = int(uniform(draws) * size)
        while minus in (i, base, plus):
            minus = int(uniform(draws) * size)
        certain = int(uniform(draws) * width)
        weight = weights[0] + uniform(draws) * (weights[1] - weights[0])
        crossover = crossovers[1] if uniform(draws) < RARELY else crossovers[0]
        reach = 1.0 if uniform(draws) < to_the_bound else 0.5
        for gene in range(width):
            if gene == certain or uniform(draws) < crossover:
                start = points[base, gene]
                to = start + weight * (points[plus, gene] - points[minus, gene])
                inside = min(max(to, 0.0), 1.0)
                trials[i, gene] = to if to == inside else (1 - reach) * start + reach * inside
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
