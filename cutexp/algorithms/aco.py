"""Ant colony optimisation for continuous domains (Socha and Dorigo 2008).

With several objectives the pheromone archive is ordered by Pareto rank and crowding.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from cutexp.algorithms.base import Algorithm, Count, Positive, Probability
from cutexp.pareto.population import Population
from cutexp.pareto.ranking import THIN
from cutexp.support.arrays import Floats, Points
from cutexp.support.compiled import inner_loop, kernel

STRAY_STEP = 0.2  # the longest of their deviations, as a share of a range


@dataclass(frozen=True)
class AntColony(Algorithm[Population]):
    """The state is the archive of `population` solutions, best first."""

    population: Count = 50  # k
    ants: Count = 40  # m
    locality: Positive = 0.2  # q: smaller values follow the best solutions more
    spread: Positive = 1.2  # ξ: larger values forget more slowly
    strays: Probability = 0.3  # on fronts, the share of ants that move far in one variable alone

    least_population = 2

    def start(self, first: Population, budget: int, rng: Generator) -> Population:
        return first.best(self.population)

    def ask(self, trail: Population, rng: Generator) -> Points:
        several = trail.objectives.shape[1] > 1
        strays = round(several * self.strays * self.ants)
        return _walk(trail.points, self.ants, strays, self.locality, self.spread, several, rng)

    def tell(self, trail: Population, scored: Population, rng: Generator) -> Population:
        return self.receive(trail, scored)

    def receive(self, trail: Population, migrants: Population) -> Population:
        return trail.best_with(migrants, self.population, THIN)


@kernel
def _walk(
    trail: Points,
    ants: int,
    strays: int,
    locality: float,
    spread: float,
    several: bool,
    rng: Generator,
) -> Points:
    size, width = trail.shape
    points, distances = np.empty((ants, width)), np.empty((ants, width))
    known, measured = np.empty(size, np.int64), 0  # a guide's row of distances, counted from 1
    wheel, total = np.empty(size), 0.0
    for rank in range(size):
        total += math.exp(-0.5 * (rank / (locality * size)) ** 2)
        wheel[rank], known[rank] = total, 0
    for ant in range(ants):
        guide, drawn = 0, rng.random() * total
        while guide < size - 1 and wheel[guide] < drawn:
            guide += 1
        for gene in range(width):
            points[ant, gene] = trail[guide, gene]
        if ant < strays:
            step = STRAY_STEP * rng.random() ** 2 * rng.standard_normal()
            points[ant, int(rng.random() * width)] += step
            continue
        if not known[guide]:
            _sum_distances(trail, trail[guide], distances[measured])
            known[guide] = measured = measured + 1
        distance = distances[known[guide] - 1]
        for gene in range(width):
            # A front never contracts to a point, so its kernels would stay too wide to refine it.
            narrowing = rng.random() ** 3 if several else 1.0
            deviation = narrowing * spread * distance[gene] / (size - 1)
            points[ant, gene] += deviation * rng.standard_normal()
    return points


@inner_loop
def _sum_distances(trail: Points, point: Floats, distance: Floats) -> None:
    for gene in range(len(point)):
        total = 0.0
        for other in range(len(trail)):
            total += abs(trail[other, gene] - point[gene])
        distance[gene] = total
