"""Genetic programming, at the settings of Kondayya and Gopala Krishna (2012)."""

import math
import operator
import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from cutexp.models.algebra import Sum
from cutexp.models.observations import Observations
from cutexp.models.symbolic.trees import (
    CONSTANT,
    FIRST_VARIABLE,
    LONGEST,
    SUBTRACT,
    Forest,
    breed,
    plant,
)
from cutexp.models.symbolic.tuning import TrainingSet, tune
from cutexp.support.arrays import Floats

MOST_SEARCH_POINTS = 100  # the search sees a sample of a larger table; the last tuning sees it all
EXACT = 1e-13  # unexplained variance below which only length counts
_OPERATIONS = (operator.add, operator.sub, operator.mul, operator.truediv)


@dataclass(frozen=True)
class GeneticProgramming:
    population: int = 500
    generations: int = 55
    crossover: float = 0.85
    mutation: float = 0.05  # the rest are copies
    runs: int = 10
    entrants: int = 4  # of a tournament
    tuning_steps: int = 3  # for each new tree
    parsimony: float = 0.5  # the cost of a further number, where the Bayesian criterion's is 1

    def fit(self, data: Observations, seed: Sequence[int]) -> Sum:
        """The best formula of independent runs, by fit and length together."""
        scale = np.maximum(np.abs(data.low), np.abs(data.high))
        whole, mean, deviation = _standardised(data, scale, np.arange(len(data)))

        def run(number: int) -> tuple[float, Forest, Floats]:
            rng = np.random.default_rng([*seed, number])
            rows = np.sort(rng.permutation(len(data))[:MOST_SEARCH_POINTS])
            best = self._evolve(_standardised(data, scale, rows)[0], rng)
            fit = tune(best, whole, 50)
            return self._scores(best, fit, len(rows))[0], best, fit[0]

        with ThreadPoolExecutor(min(self.runs, os.cpu_count() or 1)) as threads:
            _, best, (_, offset, slope) = min(
                threads.map(run, range(self.runs)), key=lambda r: r[0]
            )
        tree = expression(best, data.names, scale) if slope else Sum()
        return Sum.term(mean + deviation * offset) + tree.scaled(deviation * slope)

    def _evolve(self, sample: TrainingSet, rng: Generator) -> Forest:
        variables, points = sample.inputs.shape
        forest = plant(self.population, variables, rng)
        scores = self._scores(forest, tune(forest, sample, self.tuning_steps), points)
        for _ in range(self.generations):
            forest = breed(
                forest, scores, variables, self.crossover, self.mutation, self.entrants, rng
            )
            scores = self._scores(forest, tune(forest, sample, self.tuning_steps), points)
        best = [scores.argmin()]
        return Forest(forest.nodes[best], forest.weights[best], forest.lengths[best])

    def _scores(self, forest: Forest, fits: Floats, points: int) -> Floats:
        """An information criterion. Only a sum adds a free number: a product's factors merge."""
        sums = ((forest.nodes <= SUBTRACT) & (np.arange(LONGEST) < forest.lengths[:, None])).sum(
            axis=1
        )
        numbers = sums + 2
        size = (numbers + forest.lengths / 10) * self.parsimony * math.log(points)
        scores = points * np.log(fits[:, 0] + EXACT) + size
        return np.where(numbers <= max(2, 2 * points // 3), scores, np.inf)


def expression(forest: Forest, names: Sequence[str], scale: Floats) -> Sum:
    """The first tree, over the variables in their own units."""
    stack: list[Sum] = []
    for node, weight in zip(forest.nodes[0, : forest.lengths[0]], forest.weights[0], strict=False):
        if node >= FIRST_VARIABLE:
            variable = node - FIRST_VARIABLE
            stack.append(Sum.term(weight / scale[variable], (names[variable], 1)))
        elif node == CONSTANT:
            stack.append(Sum.term(weight))
        else:
            stack[-2:] = [_OPERATIONS[node](*stack[-2:])]
    return stack[0]


def _standardised(
    data: Observations, scale: Floats, rows: np.ndarray
) -> tuple[TrainingSet, float, float]:
    shares, targets = data.counts[rows] / data.counts[rows].sum(), data.means[rows]
    mean = float(np.sum(shares * targets))
    deviation = math.sqrt(np.sum(shares * (targets - mean) ** 2)) or 1.0
    inputs = np.ascontiguousarray((data.settings[rows] / scale).T)
    sample = TrainingSet(
        inputs, (targets - mean) / deviation, shares, data.low / scale, data.high / scale
    )
    return sample, mean, deviation
