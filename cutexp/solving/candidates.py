"""The points that a card chooses among."""

from dataclasses import dataclass, field

import numpy as np

from cutexp.card.content import Note
from cutexp.pareto.population import Population
from cutexp.problems.problem import Problem
from cutexp.support.arrays import Floats


@dataclass
class Candidates:
    problem: Problem
    front: Population  # its points are the variables' values
    closest: list[tuple[Floats, Floats]]  # values and outputs, from each search that was infeasible
    notes: list[str] = field(default_factory=list)  # what their runs warned of
    provenance: list[Note] = field(default_factory=list)
    dialled: bool = False  # whether the points are rounded already
    rough: bool = False  # whether a short search from the chosen point may find a better one


def feasible_points(problem: Problem, values: Floats, outputs: Floats | None = None) -> Population:
    """Settings that are known to be feasible, with their objectives."""
    outputs = np.empty((len(values), 0)) if outputs is None else outputs
    objectives = problem.compute(problem.objectives, values, outputs) * problem.signs
    return Population(values, objectives, np.zeros(len(values)), outputs)
