"""What the driver and its workers say to each other."""

import math
from dataclasses import dataclass, field
from typing import Any

from cutexp.algorithms.choice import AlgorithmChoice
from cutexp.islands.calls.table import Calls
from cutexp.islands.harvest import Harvest
from cutexp.islands.outcome import Outcome
from cutexp.islands.plan import Search
from cutexp.pareto.indicators import Box
from cutexp.pareto.population import Population
from cutexp.support.arrays import Floats, Points

SLICE = 1.0  # seconds after which a step reports back


@dataclass(frozen=True)
class Job:
    """A run, as a worker needs to know it."""

    id: str
    problem: str  # its digest
    algorithms: tuple[AlgorithmChoice, ...]
    search: Search
    seed: int
    box: Box | None
    start: Points | None = field(default=None, compare=False)


@dataclass(slots=True)
class Delivery:
    """The migrants for one island. Islands that hear from all others share one `everyone`."""

    everyone: Population
    own: tuple[int, int] = (0, 0)  # the rows that the island sent itself
    on_target: bool = False  # a sender has met the run's target

    @property
    def migrants(self) -> Population:
        start, stop = self.own
        return (
            self.everyone.part(0, start).join(self.everyone.part(stop)) if stop else self.everyone
        )


@dataclass(slots=True)
class Step:
    run: str
    island: int
    job: Job | None = None  # opens the island on this host
    saved: bytes | None = None  # the state to open it with
    save_after: float = math.inf  # seconds of work between saved states
    delivery: Delivery | None = None
    hand_over: bool = False  # save the island and give it up, so that it can move
    seconds: float = SLICE
    timed: bool = False  # the run may be ended after any step, so each reply says what it has
    # With a user's simulator:
    answer: Calls | None = None  # to the island's request
    quick: bool = False  # its calls are so quick that the island waits for them on its worker
    direct: bool = False  # or even makes them itself
    contained: bool = False
    may_fail: int = 0


@dataclass(slots=True)
class Task:
    """Calls that a worker is to make, for whichever islands wait for them."""

    run: str
    problem: str
    inputs: Floats
    contained: bool
    may_fail: int


@dataclass(slots=True)
class Reply:
    run: str
    island: int
    seconds: float = 0.0
    evaluations: int = 0
    epoch: int = 0
    saved: bytes | None = None
    emigrants: Population | None = None  # the island has reached a migration
    request: Points | None = None  # or it waits for the calls at these points
    harvest: Harvest | None = None  # the island has finished
    outcome: Outcome | None = None  # so has the run, which has no other island
    so_far: Harvest | None = None
    calls: Calls | None = None  # that were made
    error: str = ""
    fatal: bool = False  # the error is no fault of the run's, and stops the study
    handed_over: bool = False  # the worker holds the island no longer
    printed: str = ""  # by a user's algorithm, on a worker
    unseeded: bool = False  # that algorithm drew from a global generator


@dataclass
class Call:
    """Steps travel together, since a message costs about as much as a step."""

    steps: list[Step] = field(default_factory=list)
    task: Task | None = None
    problems: dict[str, dict[str, Any]] = field(default_factory=dict)  # new to this host
    abandoned: list[str] = field(default_factory=list)  # runs that have failed
    warm_up: Job | None = None  # a run whose kernels to compile ahead of its time limit
