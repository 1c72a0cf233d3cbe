"""Uniform sampling: the floor of every comparison."""

from dataclasses import dataclass

from numpy.random import Generator

from cutexp.algorithms.base import Algorithm, Count
from cutexp.pareto.population import Population
from cutexp.support.arrays import Points


@dataclass(frozen=True)
class RandomSearch(Algorithm[int]):
    """The state is the number of variables."""

    population: Count = 200  # points drawn at a time

    def start(self, first: Population, budget: int, rng: Generator) -> int:
        return first.points.shape[1]

    def ask(self, variables: int, rng: Generator) -> Points:
        return rng.random((self.population, variables))

    def tell(self, variables: int, scored: Population, rng: Generator) -> int:
        return variables

    def receive(self, variables: int, migrants: Population) -> int:
        return variables
