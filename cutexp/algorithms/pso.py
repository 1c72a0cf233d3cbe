"""Constricted particle swarm (Clerc and Kennedy 2002); for fronts SMPSO (Nebro et al. 2009)."""

import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from numpy.random import Generator
from pydantic import Field

from cutexp.algorithms.base import Algorithm, Count, Probability
from cutexp.algorithms.operators import mutate, replace_worst, tournament
from cutexp.pareto.population import Population
from cutexp.pareto.ranking import LEAD, ranks
from cutexp.support.arrays import Floats, Ints, Points
from cutexp.support.compiled import kernel
from cutexp.support.draws import Draws, draws_of, uniform

TOP_SPEED = 0.5  # of a range, in one move
SMPSO_INERTIA = 0.1
SMPSO_MUTATION_INDEX = 20.0


@dataclass
class Swarm:
    positions: Points
    velocities: Floats
    bests: Population  # each particle's own
    leaders: Population  # non-dominated, the least crowded first; unused with one objective


@dataclass(frozen=True)
class ParticleSwarm(Algorithm[Swarm]):
    population: Count = 40
    # Toward both the particle's best and its leader's. With one objective:
    attraction: Annotated[float, Field(gt=2, le=4)] = 2.05
    # With several, each of the two is drawn anew within 0.5 of this. SMPSO's own is 2.
    pull: Annotated[float, Field(ge=0.5, le=4)] = 1.65
    turbulence: Probability = 0.15  # SMPSO: the share of particles that are mutated
    restarts: Probability = 0.25  # the share that are mutated from their leader's place; 0 in SMPSO

    least_population = 2

    def start(self, first: Population, budget: int, rng: Generator) -> Swarm:
        return Swarm(
            first.points, np.zeros(first.points.shape), first, first.leading(self.population)
        )

    def ask(self, swarm: Swarm, rng: Generator) -> Points:
        several, draws = swarm.bests.objectives.shape[1] > 1, draws_of(rng)
        if several:
            guides = swarm.leaders.points
            chosen = tournament(len(guides), self.population, draws)
        else:
            guides = swarm.bests.points
            chosen = _ring_leaders(ranks(swarm.bests.objectives, swarm.bests.violation))
        points, swarm.velocities = _fly(
            swarm.positions,
            swarm.velocities,
            swarm.bests.points,
            guides.take(chosen, 0),
            self.pull if several else self.attraction,
            several,
            draws,
        )
        if several:
            moved = round(self.restarts * self.population)
            points[:moved] = guides.take(chosen[:moved], 0)
            stirred = points[: moved + round(self.turbulence * self.population)]
            mutate(stirred, 1 / points.shape[1], SMPSO_MUTATION_INDEX, rng)
        return points

    def tell(self, swarm: Swarm, scored: Population, rng: Generator) -> Swarm:
        rows = np.arange(self.population) + self.population * swarm.bests.beats(scored)
        leaders = swarm.leaders
        if scored.objectives.shape[1] > 1:
            leaders = leaders.best_with(scored, self.population, LEAD)
        return Swarm(scored.points, swarm.velocities, scored.take_with(swarm.bests, rows), leaders)

    def receive(self, swarm: Swarm, migrants: Population) -> Swarm:
        swarm.bests = replace_worst(swarm.bests, migrants)
        swarm.leaders = swarm.leaders.best_with(migrants, self.population, LEAD)
        return swarm


@kernel
def _ring_leaders(rank: Ints) -> Ints:
    """The best of each particle and its two neighbours; one best for all stalls on limits."""
    size = len(rank)
    leaders = np.empty(size, np.int64)
    for i in range(size):
        leaders[i] = i
        for other in ((i - 1) % size, (i + 1) % size):
            if rank[other] < rank[leaders[i]]:
                leaders[i] = other
    return leaders


@kernel
def _fly(
    positions: Points,
    velocities: Floats,
    bests: Points,
    guides: Points,
    attraction: float,
    several: bool,
    draws: Draws,
) -> tuple[Points, Floats]:
    points, moves = np.empty(positions.shape), np.empty(positions.shape)
    for i in range(len(positions)):
        own = social = attraction
        if several:
            own, social = own + uniform(draws) - 0.5, social + uniform(draws) - 0.5
        total, constriction = own + social, 1.0
        if total > 4:
            constriction = 2 / (total - 2 + math.sqrt(total * total - 4 * total))
            # SMPSO's factor has no absolute value, so such a particle moves away.
            constriction = -constriction if several else constriction
        own_share, social_share = uniform(draws), uniform(draws)
        for gene in range(positions.shape[1]):
            if not several:
                own_share, social_share = uniform(draws), uniform(draws)
            here = positions[i, gene]
            move = constriction * (
                (SMPSO_INERTIA if several else 1.0) * velocities[i, gene]
                + own * own_share * (bests[i, gene] - here)
                + social * social_share * (guides[i, gene] - here)
            )
            move = min(max(move, -TOP_SPEED), TOP_SPEED)
            points[i, gene] = here + move
            moves[i, gene] = move if 0 <= here + move <= 1 else -0.5 * move
    return points, moves
