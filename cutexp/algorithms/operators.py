"""Selection and variation that several algorithms share."""

from functools import cache

import numpy as np
from numpy.random import Generator

from cutexp.pareto.population import Population
from cutexp.pareto.ranking import ranks
from cutexp.support.arrays import Floats, Ints, Points, Rows
from cutexp.support.compiled import inner_loop, kernel
from cutexp.support.draws import Draws, uniform

_CELLS = 1024
_UNIT = (1 - 2**-52) / 2**63  # turns a draw into a number below 1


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
def tournament(size: int, count: int, draws: Draws) -> Ints:
    """Winners of binary tournaments among `size` rows that stand best first."""
    winners = np.empty(count, np.int64)
    for i in range(count):
        winners[i] = int(min(uniform(draws), uniform(draws)) * size)
    return winners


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
    roots = _roots(crossover_index), _roots(mutation_index)
    return _breed(ranked, count, float(crossover), float(mutation), *roots, _seed(rng))


def mutate(points: Points, rate: float, index: float, rng: Generator) -> None:
    """Polynomial mutation (Deb and Goyal 1996) of each gene with probability `rate`, in place."""
    _mutate(points, float(rate), _roots(index), _seed(rng))


def _seed(rng: Generator) -> int:
    """A call to the generator for each draw would cost more than the rest of breeding."""
    return int(rng.bit_generator.random_raw()) >> 1


@cache
def _roots(index: float) -> Floats:
    """The root that both operators take of a uniform draw, at even steps; last, its power."""
    power = 1 / (index + 1)
    return np.array([*((at / _CELLS) ** power for at in range(_CELLS + 1)), power])


@inner_loop
def _draw(seed: int, number: int) -> int:
    """63 random bits: SplitMix64 (Steele, Lea and Flood 2014)."""
    bits = np.uint64(seed) + np.uint64(number) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(1))  # type: ignore[return-value]


@inner_loop
def _root(roots: Floats, bits: int) -> float:
    """Of the draw's upper bits: from the table, but where the root is too steep for one."""
    place, cell = ((bits >> 11) + 0.5) * (_CELLS / 2**52), np.uint32(bits >> 53)
    if cell < 4:
        return float((place / _CELLS) ** roots[-1])
    return float(roots[cell] + (place - cell) * (roots[cell + 1] - roots[cell]))


@kernel
def _breed(
    ranked: Points,
    count: int,
    crossover: float,
    mutation: float,
    roots: Floats,
    mutation_roots: Floats,
    seed: int,
) -> Points:
    size, width = ranked.shape
    children, genes = np.empty((count + count % 2, width)), np.empty(width + 1, np.uint32)
    for i in range(0, count, 2):
        drawn = i * (width + 3)
        for side in range(2):
            best = min(_draw(seed, drawn + 2 * side), _draw(seed, drawn + 2 * side + 1))
            _copy(ranked[int(best * _UNIT * size)], children[i + side])
        if _draw(seed, drawn + 4) * _UNIT < crossover:
            _cross(children[i], children[i + 1], genes, roots, seed, drawn + 5)
    _mutate(children, mutation, mutation_roots, _draw(seed, -1))
    return children[:count]


@inner_loop
def _copy(source: Floats, target: Floats) -> None:
    for gene in range(len(source)):
        target[gene] = source[gene]


@inner_loop
def _cross(one: Floats, other: Floats, genes: Rows, roots: Floats, seed: int, drawn: int) -> None:
    """Half of the genes cross. Listing them first spares the processor a guess at each."""
    crossing = np.uint32(0)
    for start in range(0, len(one), 32):
        coins = _draw(seed, drawn + start)
        for gene in range(np.uint32(start), np.uint32(min(start + 32, len(one)))):
            genes[crossing] = gene
            crossing, coins = np.uint32(crossing + (coins & (one[gene] != other[gene]))), coins >> 1
    for at in range(crossing):
        gene, bits = genes[at], _draw(seed, drawn + len(one) + np.int64(at))  # type: ignore[arg-type]
        root, wider = _root(roots, bits), float((bits >> 1) & 1)
        spread = (wider + (1 - wider) * root) / (wider * root + (1 - wider))
        middle, half = (one[gene] + other[gene]) / 2, (one[gene] - other[gene]) / 2
        reach = spread * half * (1 - 2 * (bits & 1))
        one[gene], other[gene] = middle + reach, middle - reach


@kernel
def _mutate(points: Points, rate: float, roots: Floats, seed: int) -> None:
    width, at, drawn = np.uint64(points.shape[1]), -1.0, 0
    pace = 1 / np.log1p(-rate)
    while rate > 0:
        # The gap to the next mutated gene is geometric, which saves a draw for each gene.
        at += 1 + np.floor(np.log(1 - _draw(seed, drawn) * _UNIT) * pace)
        if not at < points.size:
            return
        bits, drawn = _draw(seed, drawn + 1), drawn + 2
        step = (1 - _root(roots, bits)) * (2 * (bits & 1) - 1)
        points[np.uint64(at) // width, np.uint64(at) % width] += step


def clipped(points: Points) -> Points:
    """A copy inside the unit cube, or no rows at all if a coordinate is NaN."""
    inside = np.empty(points.shape)
    return inside if _clip(points.ravel(), inside.ravel()) else inside[:0]


@kernel
def _clip(values: Floats, inside: Floats) -> bool:
    whole = True
    for at in range(len(values)):
        value = values[at]
        inside[at] = 0.0 if value < 0 else 1.0 if value > 1 else value
        whole &= value == value
    return whole
