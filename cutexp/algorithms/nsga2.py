"""NSGA-II (Deb, Pratap, Agarwal and Meyarivan 2002)."""

from dataclasses import dataclass

from numpy.random import Generator

from cutexp.algorithms.base import Algorithm, Positive, Probability, State
from cutexp.algorithms.operators import breed
from cutexp.pareto.population import Population
from cutexp.support.arrays import Points


@dataclass(frozen=True)
class Breeder(Algorithm[State]):
    """The variation that NSGA-II and NSGA-III share."""

    crossover: Probability = 1.0
    crossover_index: Positive = 15.0
    mutation: Probability | None = None  # for each gene; one gene a child if not set
    mutation_index: Positive = 20.0

    least_population = 2

    def children(self, ranked: Points, rng: Generator) -> Points:
        rate = 1 / ranked.shape[1] if self.mutation is None else self.mutation
        crossing = self.crossover, self.crossover_index
        return breed(ranked, self.population, *crossing, rate, self.mutation_index, rng)


@dataclass(frozen=True)
class NSGA2(Breeder[Population]):
    """The state is the population, best first, so that a tournament compares row numbers."""

    def start(self, first: Population, budget: int, rng: Generator) -> Population:
        return first.best(self.population)

    def ask(self, ranked: Population, rng: Generator) -> Points:
        return self.children(ranked.points, rng)

    def tell(self, ranked: Population, scored: Population, rng: Generator) -> Population:
        return ranked.best_with(scored, self.population)

    def receive(self, ranked: Population, migrants: Population) -> Population:
        return ranked.best_with(migrants, self.population)
