"""The points that a card chooses among."""

from dataclasses import dataclass, field

from cutexp.pareto.population import Population
from cutexp.problems.problem import Problem
from cutexp.support.arrays import Floats


@dataclass
class Candidates:
    problem: Problem
    front: Population  # its points are the variables' values
    closest: list[tuple[Floats, Floats]]  # values and outputs, from each search that was infeasible
    notes: list[str] = field(default_factory=list)  # what the card should say of their origin
