"""The binary genetic algorithm of Jabri, El Barkany and El Khalfi (2013).

The paper does not say how two objectives become one fitness. Here that is the Pareto rank.
"""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from numpy.random import Generator
from pydantic import Field

from cutexp.algorithms.base import Algorithm, Count, Probability
from cutexp.algorithms.operators import rank_fitness, replace_worst
from cutexp.pareto.population import Population
from cutexp.support.arrays import Floats, Ints, Points
from cutexp.support.compiled import kernel
from cutexp.support.draws import Draws, draws_of, uniform


@dataclass(frozen=True)
class BinaryGA(Algorithm[Population]):
    """Children replace their parents. A point's coordinates are its genes, read as fractions."""

    population: Count = 200
    bits: Annotated[int, Field(ge=2, le=50)] = 22  # for each variable
    crossover: Probability = 0.7
    mutation: Probability = 0.05  # that a string has two of its bits inverted

    least_population = 2

    def start(self, first: Population, budget: int, rng: Generator) -> Population:
        return first

    def ask(self, parents: Population, rng: Generator) -> Points:
        pool = _remainder_sampling(rank_fitness(parents), draws_of(rng))
        return _vary(parents.points, pool, self.bits, self.crossover, self.mutation, draws_of(rng))

    def tell(self, parents: Population, scored: Population, rng: Generator) -> Population:
        return scored

    def receive(self, parents: Population, migrants: Population) -> Population:
        return replace_worst(parents, migrants)


@kernel
def _remainder_sampling(fitness: Floats, draws: Draws) -> Ints:
    """Remainder stochastic sampling without replacement (equation 31), shuffled for mating."""
    size, total = len(fitness), 0.0
    for value in fitness:
        total += value
    pool, remainder, filled = np.empty(size, np.int64), np.empty(size), 0
    for row in range(size):
        expected = fitness[row] * size / total
        remainder[row] = expected % 1
        for _ in range(min(int(expected), size - filled)):
            pool[filled] = row
            filled += 1
    while filled < size:
        row = int(uniform(draws) * size)
        if uniform(draws) < remainder[row]:
            pool[filled], remainder[row] = row, 0.0
            filled += 1
    for last in range(size - 1, 0, -1):
        other = int(uniform(draws) * (last + 1))
        pool[last], pool[other] = pool[other], pool[last]
    return pool


@kernel
def _vary(
    points: Points, pool: Ints, bits: int, crossover: float, mutation: float, draws: Draws
) -> Points:
    size, width = len(pool), points.shape[1]
    length, largest = width * bits, (1 << bits) - 1
    genes = np.empty((size, width), np.int64)
    for i in range(size):
        for gene in range(width):
            genes[i, gene] = int(points[pool[i], gene] * largest + 0.5)
    for i in range(0, size - 1, 2):
        if uniform(draws) < crossover:
            one, other = int(uniform(draws) * (length + 1)), int(uniform(draws) * (length + 1))
            for gene in range(width):
                # The bits of this gene that lie between the two cuts.
                mask = (largest >> min(max(one - gene * bits, 0), bits)) ^ (
                    largest >> min(max(other - gene * bits, 0), bits)
                )
                differing = (genes[i, gene] ^ genes[i + 1, gene]) & mask
                genes[i, gene] ^= differing
                genes[i + 1, gene] ^= differing
    children = np.empty((size, width))
    for i in range(size):
        if uniform(draws) < mutation:
            first = int(uniform(draws) * length)
            second = (first + 1 + int(uniform(draws) * (length - 1))) % length
            for bit in (first, second):
                genes[i, bit // bits] ^= 1 << (bit % bits)
        for gene in range(width):
            children[i, gene] = genes[i, gene] / largest
    return children
