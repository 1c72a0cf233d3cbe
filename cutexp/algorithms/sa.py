"""Simulated annealing (Kirkpatrick et al. 1983) on many chains at once.

With several objectives a move is judged by how much an archive dominates it, after AMOSA
(Bandyopadhyay, Saha, Maulik and Deb 2008).
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from cutexp.algorithms.base import Algorithm, Count, Positive
from cutexp.algorithms.operators import replace_worst
from cutexp.pareto.population import Population
from cutexp.support.arrays import Floats, Ints, Points
from cutexp.support.compiled import inner_kernel, inner_loop, kernel

ARCHIVE = 100
FINAL_STEP = 1e-4, 1e-2  # as a share of the first step: with one objective, and with several


@dataclass
class Chains:
    current: Population
    archive: Population  # non-dominated; with one objective, the best point
    moves: int  # that each chain will make in all
    made: int = 0

    @property
    def progress(self) -> float:
        return self.made / self.moves


@dataclass(frozen=True)
class Annealing(Algorithm[Chains]):
    population: Count = 24  # chains
    # The temperature falls geometrically over the budget. Its unit is the objectives' range.
    hot: Positive = 1e-4
    cold: Positive = 1e-9
    step: Positive = 0.2  # the first moves' mean length, as a share of each range

    def start(self, first: Population, budget: int, rng: Generator) -> Chains:
        return Chains(first, first.leading(ARCHIVE), max(1, budget // self.population))

    def ask(self, chains: Chains, rng: Generator) -> Points:
        shrinking = FINAL_STEP[chains.current.objectives.shape[1] > 1] ** chains.progress
        return _perturb(chains.current.points, self.step * shrinking, self.step, rng)

    def tell(self, chains: Chains, scored: Population, rng: Generator) -> Chains:
        temperature = self.hot * (self.cold / self.hot) ** chains.progress
        everyone = Population.together((chains.archive, scored, chains.current))
        known = everyone.part(0, -self.population)
        rows = _accept(everyone.objectives, everyone.violation, self.population, temperature, rng)
        return Chains(everyone.take(rows), known.leading(ARCHIVE), chains.moves, chains.made + 1)

    def receive(self, chains: Chains, migrants: Population) -> Chains:
        chains.current = replace_worst(chains.current, migrants)
        chains.archive = chains.archive.join(migrants).leading(ARCHIVE)
        return chains


@kernel
def _perturb(points: Points, shortest: float, longest: float, rng: Generator) -> Points:
    """Laplace moves in two variables on average. Short ones grow common; long ones remain."""
    size, width = points.shape
    moved = points.copy()
    for i in range(size):
        length = shortest * (longest / shortest) ** (rng.random() ** 2)
        certain = int(rng.random() * width)
        for gene in range(width):
            if gene == certain or rng.random() * width < 1:
                u = 2 * rng.random() - 1
                moved[i, gene] += math.copysign(length * math.log(1.000001 - abs(u)), u)
    return moved


@kernel
def _accept(
    objectives: Floats, violation: Floats, chains: int, temperature: float, rng: Generator
) -> Ints:
    """Each chain's next row, of the archive followed by the proposals and the current points."""
    held = len(violation) - 2 * chains
    scale = _inverse_ranges(objectives, violation)
    rows = np.empty(chains, np.int64)
    for chain in range(chains):
        new, old = held + chain, held + chains + chain
        if violation[new] > 0 or violation[old] > 0:
            rows[chain] = new if violation[new] <= violation[old] else old
            continue
        loss = _domination(objectives, old, new, scale)
        if objectives.shape[1] == 1:  # Metropolis
            rows[chain] = new if rng.random() < math.exp(-loss / temperature) else old
            continue
        total, count, nearest, least = loss, int(loss > 0), -1, math.inf
        for member in range(held):
            excluded = violation[member] > 0
            for column in range(len(scale)):
                excluded |= objectives[member, column] > objectives[new, column]
            amount = 0.0 if excluded else _domination(objectives, member, new, scale)
            if amount > 0:
                total, count = total + amount, count + 1
                nearest, least = (member, amount) if amount < least else (nearest, least)
        if count == 0:
            rows[chain] = new
        elif _domination(objectives, new, old, scale) > 0:
            rows[chain] = nearest if rng.random() < 1 / (1 + math.exp(-least)) else new
        else:
            chance = 1 / (1 + math.exp(total / count / temperature))
            rows[chain] = new if rng.random() < chance else old
    return rows


@inner_kernel
def _inverse_ranges(objectives: Floats, violation: Floats) -> Floats:
    scale = np.ones(objectives.shape[1])
    for column in range(len(scale)):
        low, high = math.inf, -math.inf
        for row in range(len(violation)):
            if violation[row] == 0:
                low, high = min(low, objectives[row, column]), max(high, objectives[row, column])
        if high > low:
            scale[column] = 1 / (high - low)
    return scale


@inner_loop
def _domination(objectives: Floats, one: int, other: int, scale: Floats) -> float:
    """AMOSA's amount by which row `one` dominates row `other`; 0 if it does not."""
    amount, differs = 1.0, False
    for column in range(len(scale)):
        lead = objectives[other, column] - objectives[one, column]
        if lead < 0:
            return 0.0
        if lead > 0:
            amount, differs = amount * lead * scale[column], True
    return amount if differs else 0.0
