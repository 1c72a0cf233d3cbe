"""Selection and variation that several algorithms share."""

import numpy as np
from numpy.random import Generator

from cutexp.pareto.population import Population
from cutexp.pareto.ranking import ranks
from cutexp.support.arrays import Floats, Ints, Points
from cutexp.support.compiled import kernel


def replace_worst(members: Population, migrants: Population) -> Population:
    """Migrants take the rows of the worst members, and never more than half of all rows."""
    count = min(len(migrants), max(1, len(members) // 2))
    return members.replace(members.order()[-count:], migrants.part(0, count))


def rank_fitness(members: Population) -> Floats:
    """For proportional selection: the worst Pareto rank scores 1, each better one 1 more."""
    rank = ranks(members.objectives, members.violation)
    return rank.max() + 1.0 - rank


def even_price(values: Floats, violation: Floats) -> float:
    """The least price of violation at which a feasible point leads; 0 if there is none.

    It follows the objective's scale and ignores its offset.
    """
    best = values[violation == 0].min(initial=np.inf)
    ahead = values < best
    price = ((best - values[ahead]) / violation[ahead]).max(initial=0.0)
    return float(price) if price < np.inf else 0.0


@kernel
def tournament(size: int, count: int, rng: Generator) -> Ints:
    """Winners of binary tournaments among `size` rows that stand best first."""
    winners = np.empty(count, np.int64)
    for i in range(count):
        winners[i] = int(min(rng.random(), rng.random()) * size)
    return winners


@kernel
def breed(
    ranked: Points,
    count: int,
    crossover: float,
    crossover_index: float,
    mutation: float,
    mutation_index: float,
    rng: Generator,
) -> Points:
    """Tournaments, simulated binary crossover (Deb and Agrawal 1995), polynomial mutation.

    Children past a bound are left for the island to clip: machining optima lie on bounds.
    """
    width = ranked.shape[1]
    parents = tournament(len(ranked), count + count % 2, rng)
    children = np.empty((len(parents), width))
    genes = np.empty(width + 1, np.int64)
    power = np.float32(1 / (crossover_index + 1))  # ample for a random spread, and twice as fast
    for i in range(0, len(parents), 2):
        mother, father, crossing = ranked[parents[i]], ranked[parents[i + 1]], 0
        for gene in range(width):
            children[i, gene], children[i + 1, gene] = mother[gene], father[gene]
        if rng.random() < crossover:
            # Half of the genes cross. Listing them first spares the processor a guess at each.
            coins = 0
            for gene in range(width):
                coins = coins >> 1 if gene % 32 else int(rng.random() * 2**32)
                genes[crossing] = gene
                crossing += (coins & 1) & (mother[gene] != father[gene])
        for at in range(crossing):
            gene, draw = genes[at], 2 * rng.random()
            side = int(draw)
            u = draw - side
            spread = np.float32(min(2 * u, 1.0) / min(2 - 2 * u, 1.0)) ** power
            middle, half = (mother[gene] + father[gene]) / 2, (mother[gene] - father[gene]) / 2
            children[i + side, gene] = middle + spread * half
            children[i + 1 - side, gene] = middle - spread * half
    mutate(children, mutation, mutation_index, rng)
    return children[:count]


@kernel
def mutate(points: Points, rate: float, index: float, rng: Generator) -> None:
    """Polynomial mutation (Deb and Goyal 1996) of each gene with probability `rate`, in place."""
    if rate <= 0:
        return
    width, at = points.shape[1], -1.0
    while True:
        # The gap to the next mutated gene is geometric, which saves a draw for each gene.
        at += 1 + (np.floor(np.log1p(-rng.random()) / np.log1p(-rate)) if rate < 1 else 0.0)
        if at >= points.size:
            return
        u = rng.random()
        step = 1 - (2 * min(u, 1 - u)) ** (1 / (index + 1))
        points[int(at) // width, int(at) % width] += step if u > 0.5 else -step


@kernel
def clipped(points: Points) -> Points:
    """A copy inside the unit cube, or no rows at all if a coordinate is NaN."""
    inside, broken = np.empty(points.shape), False
    for row in range(len(points)):
        for column in range(points.shape[1]):
            value = points[row, column]
            inside[row, column] = 0.0 if value < 0 else 1.0 if value > 1 else value
            broken |= value != value
    return inside[:0] if broken else inside
