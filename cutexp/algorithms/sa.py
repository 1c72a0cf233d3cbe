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
from cutexp.pareto.ranking import LEAD, as_columns
from cutexp.support.arrays import Floats, Ints, Points
from cutexp.support.compiled import inner_loop, kernel
from cutexp.support.draws import Draws, draws_of, uniform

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
        return _perturb(chains.current.points, self.step * shrinking, self.step, draws_of(rng))

    def tell(self, chains: Chains, scored: Population, rng: Generator) -> Chains:
        temperature = self.hot * (self.cold / self.hot) ** chains.progress
        archive, moves = chains.archive, scored.join(chains.current)
        scores = archive.objectives, archive.violation, moves.objectives, moves.violation
        current = archive.take_with(moves, _accept(*scores, temperature, draws_of(rng)))
        archive = archive.best_with(scored, ARCHIVE, LEAD)
        return Chains(current, archive, chains.moves, chains.made + 1)

    def receive(self, chains: Chains, migrants: Population) -> Chains:
        chains.current = replace_worst(chains.current, migrants)
        chains.archive = chains.archive.best_with(migrants, ARCHIVE, LEAD)
        return chains


@kernel
def _perturb(points: Points, shortest: float, longest: float, draws: Draws) -> Points:
    """Laplace moves in two variables on average. Short ones grow common; long ones remain."""
    size, width = points.shape
    moved = points.copy()
    for i in range(size):
        length = shortest * (longest / shortest) ** (uniform(draws) ** 2)
        certain = int(uniform(draws) * width)
        for gene in range(width):
            if gene == certain or uniform(draws) * width < 1:
                u = 2 * uniform(draws) - 1
                moved[i, gene] += math.copysign(length * math.log(1.000001 - abs(u)), u)
    return moved


@kernel
def _accept(
    archive: Floats,
    archive_violation: Floats,
    moves: Floats,
    moves_violation: Floats,
    temperature: float,
    draws: Draws,
) -> Ints:
    """Each chain's next row of both tables. `moves` are the proposals, then the current points."""
    held, chains = len(archive), len(moves) // 2
    table = as_columns(archive, archive_violation, moves, moves_violation)
    columns, violation, worse = table[:-2], table[-2], table[-1, :held]
    scale, rows = np.empty(len(columns)), np.empty(chains, np.int64)
    _inverse_ranges(columns, violation, scale)
    for chain in range(chains):
        new, old = held + chain, held + chains + chain
        if violation[new] > 0 or violation[old] > 0:
            rows[chain] = new if violation[new] <= violation[old] else old
            continue
        loss = _domination(columns, old, new, scale)
        if len(columns) == 1:  # Metropolis
            rows[chain] = new if uniform(draws) < math.exp(-loss / temperature) else old
            continue
        total, count, nearest, least = loss, int(loss > 0), -1, math.inf
        for member in range(held if _mark_worse(columns, violation, new, worse) < held else 0):
            amount = 0.0 if worse[member] else _domination(columns, member, new, scale)
            if amount > 0:
                total, count = total + amount, count + 1
                nearest, least = (member, amount) if amount < least else (nearest, least)
        if count == 0:
            rows[chain] = new
        elif _domination(columns, new, old, scale) > 0:
            rows[chain] = nearest if uniform(draws) < 1 / (1 + math.exp(-least)) else new
        else:
            chance = 1 / (1 + math.exp(total / count / temperature))
            rows[chain] = new if uniform(draws) < chance else old
    return rows


@inner_loop
def _mark_worse(columns: Floats, violation: Floats, own: int, worse: Floats) -> int:
    """Which of the archive's members cannot dominate this point, and how many: in vector loops."""
    for column in range(len(columns)):
        values, value, before = (
            columns[column],
            columns[column, own],
            worse if column else violation,
        )
        for member in range(len(worse)):
            worse[member] = 1.0 if values[member] > value else before[member]
    count = 0
    for member in range(len(worse)):
        count += worse[member] > 0
    return count


@inner_loop
def _inverse_ranges(columns: Floats, violation: Floats, scale: Floats) -> None:
    for column in range(len(scale)):
        low, high = math.inf, -math.inf
        for row in range(len(violation)):
            if violation[row] == 0:
                low, high = min(low, columns[column, row]), max(high, columns[column, row])
        scale[column] = 1 / (high - low) if high > low else 1.0


@inner_loop
def _domination(columns: Floats, one: int, other: int, scale: Floats) -> float:
    """AMOSA's amount by which point `one` dominates point `other`; 0 if it does not."""
    amount, differs = 1.0, False
    for column in range(len(scale)):
        lead = columns[column, other] - columns[column, one]
        if lead < 0:
            return 0.0
        if lead > 0:
            amount, differs = amount * lead * scale[column], True
    return amount if differs else 0.0
