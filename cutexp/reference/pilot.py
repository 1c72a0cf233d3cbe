"""A search in this process, outside any study."""

from dataclasses import asdict
from typing import Any

from cutexp.algorithms.choice import AlgorithmFile
from cutexp.files.catalog import Catalog
from cutexp.islands.local import run_here
from cutexp.islands.outcome import Outcome
from cutexp.islands.plan import Search
from cutexp.pareto.population import Population
from cutexp.problems.problem import Problem
from cutexp.reference.cache import cached

PILOT_SEED = 2**62  # above every seed that a run can have
PILOT_BUDGET = 40_000


def search(problem: Problem, budget: int, seed: int, algorithm: str) -> Outcome:
    chosen = AlgorithmFile(algorithm, Catalog()).choose({}).build()
    return run_here(problem, [chosen], Search(budget=budget), seed, None)


def pilot(problem: Problem) -> Population:
    """The front of a long seeded search, or its closest point if none is feasible."""

    def run() -> dict[str, Any]:
        outcome = search(problem, PILOT_BUDGET, PILOT_SEED, "auto")
        return asdict(outcome.front if len(outcome.front) else outcome.closest)

    return Population(**cached("pilot", problem, run))
