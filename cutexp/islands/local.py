"""A whole run in this process."""

from collections.abc import Sequence
from typing import Any

from cutexp.algorithms.base import Algorithm
from cutexp.islands.island import Island
from cutexp.islands.outcome import Outcome, combine
from cutexp.islands.plan import Search
from cutexp.pareto.indicators import Box
from cutexp.problems.problem import Problem


def run_here(
    problem: Problem,
    algorithms: Sequence[Algorithm[Any]],
    search: Search,
    seed: int,
    box: Box | None,
) -> Outcome:
    """Islands take the algorithms in turn."""
    islands = [
        Island(problem, algorithms[index % len(algorithms)], search, seed, index)
        for index in range(search.islands.count)
    ]
    for _ in range(search.migrations):
        for island in islands:
            island.advance()
        sent = [island.emigrants() for island in islands]
        for index, island in enumerate(islands):
            island.receive([sent[source] for source in search.islands.sources(index)])
    for island in islands:
        island.advance()
    return combine([island.progress.found for island in islands], search, box)
