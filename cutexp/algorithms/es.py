"""The (μ, λ) evolution strategy of Wang, Chiu and Hung (2011), after Bäck and Schwefel (1993)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from cutexp.algorithms.base import Algorithm, Count, Positive
from cutexp.algorithms.operators import replace_worst
from cutexp.pareto.population import Population
from cutexp.support.arrays import Floats, Points
from cutexp.support.compiled import kernel

LARGEST_STEP = 1.0  # the cube's width: a longer step only lands on a bound


@dataclass
class Lineage:
    parents: Population
    steps: Floats  # a standard deviation for each parent and variable
    child_steps: Floats
    generation: int = 0


@dataclass(frozen=True)
class EvolutionStrategy(Algorithm[Lineage]):
    population: Count = 105  # λ
    parents: Count | None = None  # μ; a seventh of the population if not set
    step: Positive = 0.1  # at the start, as a share of each range
    narrowing: Count = 100  # generations after which the moves' divisor grows by 1

    least_population = 2

    def __post_init__(self) -> None:
        if self.parents is not None and self.parents >= self.population:
            raise ValueError(f"population must be at least {self.parents + 1}, one above parents")

    def start(self, first: Population, budget: int, rng: Generator) -> Lineage:
        parents = first.best(self.parents or max(1, self.population // 7))
        steps = np.full(parents.points.shape, self.step)
        return Lineage(parents, steps, steps)

    def ask(self, lineage: Lineage, rng: Generator) -> Points:
        # Equation 27 has the divisor inherited, which would collapse the steps within a few
        # generations of the first narrowing. It divides the move alone.
        divisor = 1.0 + lineage.generation // self.narrowing
        children, lineage.child_steps = _offspring(
            lineage.parents.points, lineage.steps, self.population, divisor, rng
        )
        return children

    def tell(self, lineage: Lineage, scored: Population, rng: Generator) -> Lineage:
        best = scored.order()[: len(lineage.parents)]
        steps = lineage.child_steps.take(best, 0)
        return Lineage(scored.take(best), steps, steps, lineage.generation + 1)

    def receive(self, lineage: Lineage, migrants: Population) -> Lineage:
        lineage.parents = replace_worst(lineage.parents, migrants)
        return lineage


@kernel
def _offspring(
    points: Points, steps: Floats, count: int, divisor: float, rng: Generator
) -> tuple[Points, Floats]:
    size, width = points.shape
    own_rate, shared_rate = 1 / math.sqrt(2 * math.sqrt(width)), 1 / math.sqrt(2 * width)  # eq. 29
    children, child_steps = np.empty((count, width)), np.empty((count, width))
    for i in range(count):
        one, shared = int(rng.random() * size), shared_rate * rng.standard_normal()
        for gene in range(width):
            other = int(rng.random() * size)  # global recombination: a new mate for each gene
            step = (steps[one, gene] + steps[other, gene]) / 2
            step = min(step * math.exp(shared + own_rate * rng.standard_normal()), LARGEST_STEP)
            middle = (points[one, gene] + points[other, gene]) / 2
            children[i, gene] = middle + step / divisor * rng.standard_normal()  # eq. 28
            child_steps[i, gene] = step
    return children, child_steps
