"""What a local search minimises."""

from dataclasses import dataclass

import numpy as np

from cutexp.support.arrays import Floats

TOTAL = 1e-3  # the weight of all objectives in each, so that no optimum is weakly dominated


@dataclass
class Aim:
    """The largest of the objectives, each measured from `anchor` in units of `span`.

    Its least point is where the diagonal through the anchor meets the front (Pascoletti and
    Serafini 1984). With one objective it is that objective.
    """

    anchor: Floats
    span: Floats
    limited: bool = True  # False lets a search cross what is infeasible

    def goals(self, objectives: Floats) -> Floats:
        """A row a point."""
        scaled = (objectives - self.anchor) / self.span
        return scaled if len(self.span) == 1 else scaled + TOTAL * scaled.sum(1, keepdims=True)

    def loss(self, objectives: Floats) -> Floats:
        return np.max(self.goals(objectives), axis=1)
