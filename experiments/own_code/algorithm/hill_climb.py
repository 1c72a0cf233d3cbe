"""An algorithm of one's own: each member takes a random step, and keeps it unless it is worse."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from cutexp import Algorithm, Population


@dataclass(frozen=True)
class HillClimb(Algorithm[Population]):
    population: int = 20
    step: float = 0.1  # as a share of each variable's range

    def start(self, first: Population, budget: int, rng: Generator) -> Population:
        return first

    def ask(self, members: Population, rng: Generator) -> NDArray[np.float64]:
        return members.points + self.step * rng.standard_normal(members.points.shape)

    def tell(self, members: Population, scored: Population, rng: Generator) -> Population:
        moved = np.flatnonzero(~members.beats(scored))
        return members.replace(moved, scored.take(moved))

    def receive(self, members: Population, migrants: Population) -> Population:
        return members.join(migrants).best(self.population)
