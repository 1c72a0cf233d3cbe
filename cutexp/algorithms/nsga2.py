"""NSGA-II (Deb, Pratap, Agarwal and Meyarivan 2002)."""

from dataclasses import dataclass

from numpy.random import Generator

from cutexp.algorithms.base import Algorithm, Count, Positive, Probability
from cutexp.algorithms.operators import breed
from cutexp.pareto.population import Population
from cutexp.support.arrays import Points


@dataclass(frozen=True)
class NSGA2(Algorithm[Population]):
    """The state is the population, best first, so that a tournament compares row numbers."""

    population: Count = 100
    crossover: Probability = 1.0
    crossover_index: Positive = 15.0
    mutation: Probability | None = None  # for each gene; one gene a child if not set
    mutation_index: Positive = 20.0

    least_population = 2

    def start(self, first: Population, budget: int, rng: Generator) -> Population:
        return first.best(self.population)

    def ask(self, ranked: Population, rng: Generator) -> Points:
        rate = 1 / ranked.points.shape[1] if self.mutation is None else self.mutation
        return breed(
            ranked.points,
            self.population,
            self.crossover,
            self.crossover_index,
            rate,
            self.mutation_index,
            rng,
        )

    def tell(self, ranked: Population, scored: Population, rng: Generator) -> Population:
        return ranked.best_with(scored, self.population)

    def receive(self, ranked: Population, migrants: Population) -> Population:
        return ranked.best_with(migrants, self.population)
