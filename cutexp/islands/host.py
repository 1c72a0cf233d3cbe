"""What a worker does: it holds many islands, and advances them a step at a time."""

import math
import time
import traceback
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from cutexp.algorithms.choice import AlgorithmChoice
from cutexp.algorithms.nsga2 import NSGA2
from cutexp.files.places import PACKAGE
from cutexp.islands.island import Harvest, Island
from cutexp.islands.local import run_here
from cutexp.islands.outcome import Outcome, combine
from cutexp.islands.plan import Search
from cutexp.pareto.indicators import Box
from cutexp.pareto.population import Population
from cutexp.problems.loading import build_problem
from cutexp.problems.problem import Problem
from cutexp.support.compiled import loading_seconds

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


@dataclass(slots=True)
class Step:
    run: str
    island: int
    job: Job | None = None  # opens the island on this host
    saved: bytes | None = None  # the state to open it with
    save_after: float = math.inf  # seconds of work between saved states
    migrants: list[Population] | None = None
    hand_over: bool = False  # save the island and give it up, so that it can move


@dataclass(slots=True)
class Reply:
    run: str
    island: int
    seconds: float = 0.0
    evaluations: int = 0
    epoch: int = 0
    saved: bytes | None = None
    emigrants: Population | None = None  # the island has reached a migration
    harvest: Harvest | None = None  # the island has finished
    outcome: Outcome | None = None  # so has the run, which has no other island
    error: str = ""
    handed_over: bool = False


@dataclass
class Call:
    """Steps travel together, since a message costs about as much as a step."""

    steps: list[Step] = field(default_factory=list)
    problems: dict[str, dict[str, Any]] = field(default_factory=dict)  # new to this host
    abandoned: list[str] = field(default_factory=list)  # runs that have failed
    warm_up: Job | None = None  # a run whose kernels to compile ahead of its time limit


@dataclass
class _Guest:
    island: Island
    job: Job
    save_after: float
    unsaved: float = 0.0


class Host:
    def __init__(self) -> None:
        self._problems: dict[str, Problem] = {}
        self._guests: dict[tuple[str, int], _Guest] = {}

    def answer(self, call: Call) -> list[Reply]:
        self._problems |= {key: Problem.from_json(text) for key, text in call.problems.items()}
        for run in call.abandoned:
            self._guests = {key: guest for key, guest in self._guests.items() if key[0] != run}
        if call.warm_up:
            _warm_up(call.warm_up, len(self._problems[call.warm_up.problem].objectives))
        return [self._attempt(step) for step in call.steps]

    def _attempt(self, step: Step) -> Reply:
        started = time.monotonic() - loading_seconds()  # which is no cost of the algorithm
        try:
            reply = self._take(step)
        except (Exception, SystemExit) as error:  # users' code may raise anything
            self._guests.pop((step.run, step.island), None)
            reply = Reply(step.run, step.island, error=_describe(error))
        reply.seconds = time.monotonic() - loading_seconds() - started
        return reply

    def _take(self, step: Step) -> Reply:
        key = (step.run, step.island)
        if step.job:
            self._guests[key] = self._open(step, step.job)
        guest = self._guests[key]
        island = guest.island
        if step.migrants:
            island.receive(step.migrants)
        started = time.monotonic()
        arrived = not step.hand_over and island.advance(
            started + min(SLICE, guest.save_after - guest.unsaved)
        )
        guest.unsaved += time.monotonic() - started
        found = island.progress.found
        reply = Reply(*key, evaluations=found.evaluations, epoch=island.progress.epoch)
        if arrived and island.in_last_epoch:
            del self._guests[key]
            if guest.job.search.islands.count == 1:
                reply.outcome = combine([found], guest.job.search, guest.job.box)
            else:
                reply.harvest = found
            return reply
        if arrived:
            reply.emigrants = island.emigrants()
        if step.hand_over or guest.unsaved >= guest.save_after:
            reply.saved, guest.unsaved = island.save(), 0.0
        if step.hand_over:
            del self._guests[key]
            reply.handed_over = True
        return reply

    def _open(self, step: Step, job: Job) -> _Guest:
        algorithm = job.algorithms[step.island % len(job.algorithms)].build()
        island = Island(self._problems[job.problem], algorithm, job.search, job.seed, step.island)
        if step.saved:
            island.restore(step.saved)
        return _Guest(island, job, step.save_after if algorithm.resumable else math.inf)


def _warm_up(job: Job, objectives: int) -> None:
    """A few generations on a toy problem, without any of the user's code."""
    goals = {f"f{at}": {"minimize": f"(x - {at})^2"} for at in range(objectives)}
    toy = build_problem(
        {"name": "toy", "variables": {"x": {"low": 0, "high": 9}}, "objectives": goals}
    )
    for choice in job.algorithms:
        with suppress(Exception):  # the run itself will report it
            algorithm = choice.build() if choice.code.built_in else NSGA2()
            run_here(toy, [algorithm], Search(budget=3 * algorithm.population), 0, None)


def _describe(error: BaseException) -> str:
    """The error, and the last line of the user's own code that it passed."""
    frames = traceback.extract_tb(error.__traceback__)
    outside = [frame for frame in frames if not frame.filename.startswith(str(PACKAGE))]
    own = [frame for frame in outside if "site-packages" not in frame.filename] or outside
    place = f" ({own[-1].filename}, line {own[-1].lineno})" if own else ""
    return f"{type(error).__name__}: {str(error)[:2000]}{place}"
