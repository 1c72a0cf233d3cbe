"""The real-coded genetic algorithm of Srikanth and Kamala (2008), who give no rates."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from cutexp.algorithms.base import Algorithm, Count, Probability
from cutexp.algorithms.operators import rank_fitness, replace_worst
from cutexp.pareto.population import Population
from cutexp.support.arrays import Floats, Points
from cutexp.support.compiled import kernel
from cutexp.support.draws import Draws, draws_of, uniform


@dataclass(frozen=True)
class RealCodedGA(Algorithm[Population]):
    """Roulette on rank, arithmetic crossover and uniform mutation. Children replace parents."""

    population: Count = 100
    crossover: Probability = 0.5
    mutation: Probability = 0.2  # that a child has one gene drawn anew

    least_population = 2

    def start(self, first: Population, budget: int, rng: Generator) -> Population:
        return first

    def ask(self, parents: Population, rng: Generator) -> Points:
        wheel = rank_fitness(parents).cumsum()
        return _breed(parents.points, wheel, self.crossover, self.mutation, draws_of(rng))

    def tell(self, parents: Population, scored: Population, rng: Generator) -> Population:
        return scored

    def receive(self, parents: Population, migrants: Population) -> Population:
        return replace_worst(parents, migrants)


@kernel
def _breed(
    points: Points, wheel: Floats, crossover: float, mutation: float, draws: Draws
) -> Points:
    size, width = points.shape
    children = np.empty((size + size % 2, width))
    for i in range(0, size, 2):
        one = points[np.searchsorted(wheel, uniform(draws) * wheel[-1])]
        other = points[np.searchsorted(wheel, uniform(draws) * wheel[-1])]
        share = uniform(draws) if uniform(draws) < crossover else 1.0
        for gene in range(width):
            children[i, gene] = share * one[gene] + (1 - share) * other[gene]
            children[i + 1, gene] = share * other[gene] + (1 - share) * one[gene]
    for i in range(size):
        if uniform(draws) < mutation:
            children[i, int(uniform(draws) * width)] = uniform(draws)
    return children[:size]
