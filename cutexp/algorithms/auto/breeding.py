"""Three unlike ways to breed, since none suits every problem."""

import numpy as np
from numpy.random import Generator

from cutexp.algorithms.operators import breed, mutate
from cutexp.pareto.contribution import usual_ranges
from cutexp.pareto.population import Population
from cutexp.support.arrays import Floats, Points
from cutexp.support.compiled import kernel

WAYS = 3
INDEX = 20.0  # of crossover and mutation
LEAPS = 0.1  # the share of moves that are longer than the difference, to cross a gap


def offspring(parents: Population, counts: list[int], rng: Generator) -> list[Points]:
    """`counts` children by crossover, by moving all variables, and by moving a few.

    Moving all follows the differences of neighbours on the front, and so follows variables that
    must change together. Moving a few suits those with many optima each.
    """
    points, width = parents.points, parents.points.shape[1]
    objectives = np.minimum(parents.objectives, 1e300)
    places = objectives / usual_ranges(objectives)[1]
    shuffled = points.take(rng.permutation(len(points)), 0)
    crossed = breed(shuffled, counts[0], 1.0, INDEX, 1 / width, INDEX, rng)
    whole = _differences(points, places, counts[1], 1.0, 12, rng)
    mutate(whole, 0.2 / width, INDEX, rng)
    return [crossed, whole, _differences(points, places, counts[2], 0.5 / width, 1, rng)]


@kernel
def _differences(
    points: Points, places: Floats, count: int, crossover: float, draws: int, rng: Generator
) -> Points:
    """A parent plus a difference of two others, each the nearest of up to `draws`."""
    size, width = points.shape
    children, pair = np.empty((count, width)), np.zeros(2, np.int64)
    for i in range(count):
        own, tries = int(rng.random() * size), 1 + int(rng.random() * draws)
        for side in range(2):
            least, pair[side] = np.inf, own
            for _ in range(tries):
                other, distance = int(rng.random() * size), 0.0
                for column in range(places.shape[1]):
                    distance += abs(places[other, column] - places[own, column])
                if distance < least and (side == 0 or other != pair[0]):
                    least, pair[side] = distance, other
        if crossover == 1 and rng.random() < 0.5 and pair[0] != own:
            pair[1] = own
        weight, certain = min(0.2 + rng.random(), 1.0), int(rng.random() * width)
        weight *= 3.0 if rng.random() < LEAPS else 1.0
        for gene in range(width):
            children[i, gene] = points[own, gene]
            if crossover == 1 or gene == certain or rng.random() < crossover:
                children[i, gene] += weight * (points[pair[0], gene] - points[pair[1], gene])
    return children
