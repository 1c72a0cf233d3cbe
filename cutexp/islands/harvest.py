"""What an island has found: its archive, that archive's history, and its counts."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from cutexp.islands.trace import Trace
from cutexp.pareto.archive import updated
from cutexp.pareto.population import Population
from cutexp.support.arrays import Floats
from cutexp.support.compiled import kernel

FILING = 2_500  # evaluations between updates of the archive, which is cheaper fed in bulk


@dataclass
class Harvest:
    archive: Population
    closest: Population  # while the archive is empty, the point of least violation
    history: list[Floats]  # the archive's objectives at each of the curve's marks
    evaluations: int = 0
    non_finite: int = 0
    failed: list[bytes] = field(default_factory=list)  # the keys of the calls that failed
    stopped: str = ""  # the rule that ended it before its budget
    last_parcel: Population | None = None  # which then stands for it at every later migration
    trace: Trace | None = None  # with one objective, unless it began in a folder of format 2

    def record(
        self, scored: Population, unfiled: list[Population], marks: Sequence[int], size: int
    ) -> None:
        """Feed the archive, pausing at each mark so that all curves are read at the same counts."""
        if self.trace:
            self.trace.note(scored, self.evaluations)
        end, start = self.evaluations + len(scored), 0
        while len(self.history) < len(marks) and marks[len(self.history)] <= end:
            stop = marks[len(self.history)] - self.evaluations
            unfiled.append(scored.part(start, stop))
            self.file(unfiled, size)
            self.history.append(self.archive.objectives)
            start = stop
        unfiled.append(scored.part(start) if start else scored)
        since = marks[len(self.history) - 1] if self.history else 0  # which has just filed
        if (end - since) // FILING > max(0, self.evaluations - since) // FILING:
            self.file(unfiled, size)
        self.evaluations = end
        self.non_finite += _count_infinite(scored.violation)

    def file(self, unfiled: list[Population], size: int) -> None:
        if any(map(len, unfiled)):
            self.archive = updated(self.archive, unfiled, size)
            if not len(self.archive):
                self.closest = Population.together([self.closest, *unfiled]).best(1)
        unfiled.clear()

    def extended(
        self, scored: Population, unfiled: Sequence[Population], marks: Sequence[int], size: int
    ) -> "Harvest":
        """A copy that also holds these points. Filing them here would change the run's course."""
        copy, waiting = replace(self, history=[*self.history], failed=[*self.failed]), [*unfiled]
        copy.trace = self.trace and self.trace.copy()
        copy.record(scored, waiting, marks, size)
        copy.file(waiting, size)
        return copy


@kernel
def _count_infinite(values: Floats) -> int:
    count = 0
    for at in range(len(values)):
        count += values[at] == math.inf
    return count
