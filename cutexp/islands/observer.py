"""What a scheduler is given by its caller: how much may go wrong, and who keeps the runs."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol

from cutexp.islands.active_run import ActiveRun
from cutexp.islands.calls.broker import Log
from cutexp.islands.checkpoint import Checkpoint
from cutexp.islands.messages import Job
from cutexp.problems.problem import Problem

if TYPE_CHECKING:
    from cutexp.islands.scheduler import Scheduler


@dataclass(frozen=True)
class Tolerances:
    checkpoint_interval: float
    time_limit: float | None
    retries: int
    max_failed_calls: int = 0


class Observer(Protocol):
    def checkpoint_of(self, job: Job) -> Checkpoint | None: ...
    def log_of(self, problem: Problem) -> Log: ...
    def keep(self, run: ActiveRun) -> None: ...
    def advanced(self, scheduler: "Scheduler") -> None: ...
