"""Each improvement of a run with one objective, at the very evaluation that made it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from cutexp.pareto.population import Population
from cutexp.support.arrays import Floats, Ints
from cutexp.support.compiled import kernel


@dataclass
class Trace:
    """One island's improvements. Migrants are not among them: they count where they were scored."""

    evaluations: list[int] = field(default_factory=list)  # counted from 1
    values: list[float] = field(default_factory=list)

    def note(self, scored: Population, before: int) -> None:
        """`before` is the number of evaluations that came before these."""
        best = self.values[-1] if self.values else math.inf
        objectives, row = scored.objectives, -1
        while (row := _next_better(objectives, scored.violation, row + 1, best)) >= 0:
            best = objectives.item(row, 0)
            self.evaluations.append(before + row + 1)
            self.values.append(best)

    def copy(self) -> "Trace":
        return Trace([*self.evaluations], [*self.values])


def merged(traces: Sequence[Trace], made: Sequence[int]) -> Floats:
    """Rows of evaluations and the best value by then, of islands that `made` so many evaluations.

    Islands count as taking turns, one evaluation each, as they do at the marks of a curve.
    """
    if len(traces) == 1:
        return np.array([traces[0].evaluations, traces[0].values], np.float64).T.copy()
    counts = np.concatenate([_in_turns(one, at, np.array(made)) for at, one in enumerate(traces)])
    order = np.argsort(counts)
    values = np.concatenate([one.values for one in traces])[order]
    improves = values < np.minimum.accumulate(np.append(math.inf, values))[:-1]
    return np.column_stack((counts[order], values))[improves]


def _in_turns(trace: Trace, island: int, made: Ints) -> Ints:
    own = np.array(trace.evaluations, np.int64)[:, None]
    return np.minimum(own - (np.arange(len(made)) > island), made).sum(axis=1)


@kernel
def _next_better(objectives: Floats, violation: Floats, start: int, best: float) -> int:
    for row in range(start, len(violation)):
        if violation[row] == 0 and objectives[row, 0] < best:
            return row
    return -1
