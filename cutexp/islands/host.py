"""What a worker does: it holds many islands, advances them a step at a time, and makes calls."""

import math
import time
from dataclasses import dataclass, field

from cutexp.algorithms.nsga2 import NSGA2
from cutexp.islands.calls.supply import Supply
from cutexp.islands.calls.table import calls_key
from cutexp.islands.island import Island
from cutexp.islands.local import run_here
from cutexp.islands.messages import SLICE, Call, Job, Reply, Step, Task
from cutexp.islands.outcome import combine
from cutexp.islands.plan import Search
from cutexp.problems.loading import build_problem
from cutexp.problems.problem import Problem
from cutexp.simulators.caller import Overdue
from cutexp.simulators.causes import disk_full, raise_if_interrupted, unmasked
from cutexp.simulators.failure import CallError, describe, too_many_failed
from cutexp.support.compiled import loading_seconds

_ANYTHING = (Exception, SystemExit, Overdue)  # that users' code may raise, or be interrupted by


@dataclass
class _Resident:
    island: Island
    job: Job
    save_after: float
    unsaved: float = 0.0
    reported: float = field(default_factory=time.monotonic)  # when it last said what it has found


class Host:
    def __init__(self, among_workers: bool = False) -> None:
        self._among_workers = among_workers
        self._problems: dict[str, Problem] = {}
        self._supplies: dict[str, Supply] = {}
        self._residents: dict[tuple[str, int], _Resident] = {}

    def answer(self, call: Call) -> list[Reply]:
        self._problems |= {key: Problem.from_json(text) for key, text in call.problems.items()}
        for run in call.abandoned:
            self._residents = {key: one for key, one in self._residents.items() if key[0] != run}
        if call.warm_up:
            _warm_up(call.warm_up, len(self._problems[call.warm_up.problem].objectives))
        return [self._perform(call.task)] if call.task else list(map(self._attempt, call.steps))

    def close(self) -> None:
        for supply in self._supplies.values():
            supply.caller.close()

    def _supply(self, problem: Problem) -> Supply:
        key = calls_key(problem) + repr(problem.spec.simulator)
        if key not in self._supplies:
            self._supplies[key] = Supply(problem, logged=True, among_workers=self._among_workers)
        return self._supplies[key]

    def _perform(self, task: Task) -> Reply:
        reply, started = Reply(task.run, -1), time.monotonic()
        try:
            supply = self._supply(self._problems[task.problem])
            supply.contained = task.contained
            reply.calls = supply.make(task.inputs, task.may_fail, started + SLICE)
        except _ANYTHING as error:
            reply = _failed(task.run, -1, error)
        reply.seconds = time.monotonic() - started
        return reply

    def _attempt(self, step: Step) -> Reply:
        started = time.monotonic() - loading_seconds()  # which is no cost of the algorithm
        key, island = (step.run, step.island), None
        reply = Reply(*key)
        try:
            if step.job:
                self._residents[key] = self._open(step, step.job)
            island = self._residents[key].island
            self._take(step, self._residents[key], reply)
        except _ANYTHING as error:
            reply = _failed(*key, error)
            if isinstance(error, CallError) and not reply.fatal:
                reply.error = too_many_failed(step.may_fail, reply.error)
            reply.so_far = island.so_far() if island else None
        if island:
            reply.evaluations, reply.epoch = island.evaluations, island.progress.epoch
            reply.calls = island.supply.take_made() if island.supply else None
        if island and island.witness:
            reply.printed, reply.unseeded = island.witness.take_printed(), island.witness.unseeded
        if reply.error or reply.harvest or reply.outcome or reply.handed_over:
            self._residents.pop(key, None)
        reply.seconds = time.monotonic() - loading_seconds() - started
        return reply

    def _take(self, step: Step, resident: _Resident, reply: Reply) -> None:
        island, supply, job = resident.island, resident.island.supply, resident.job
        if supply:
            supply.begin(step.direct, step.contained, step.may_fail, step.answer)
        if step.delivery:
            island.receive(step.delivery.migrants, step.delivery.on_target)
        started = time.monotonic()
        seconds = min(step.seconds, resident.save_after - resident.unsaved)
        arrived = not step.hand_over and island.advance(started + seconds)
        resident.unsaved += time.monotonic() - started
        if arrived and island.in_last_epoch:
            if job.search.islands.count == 1:
                reply.outcome = combine([island.progress.found], job.search, job.box)
            else:
                reply.harvest = island.progress.found
            return
        through_driver = supply is not None and not supply.direct
        if arrived:
            reply.emigrants = island.emigrants()
        elif through_driver and not step.hand_over and len(island.unscored):
            reply.request = island.unscored
        # An island that waits leaves, or its next step would queue behind another's slow call.
        waits = through_driver and (arrived or reply.request is not None)
        leaves = waits and island.algorithm.resumable and not step.quick
        reply.handed_over = step.hand_over or leaves
        if reply.handed_over or resident.unsaved >= resident.save_after:
            reply.saved, resident.unsaved = island.save(), 0.0
        paused = supply is not None and not arrived
        if step.timed or waits or paused or time.monotonic() >= resident.reported + SLICE:
            reply.so_far, resident.reported = island.so_far(), time.monotonic()

    def _open(self, step: Step, job: Job) -> _Resident:
        problem = self._problems[job.problem]
        algorithm = job.algorithms[step.island % len(job.algorithms)].build()
        supply = self._supply(problem) if problem.users_simulator else None
        run = (job.search, job.seed, step.island, job.box, job.start)
        island = Island(problem, algorithm, *run, supply, capture=self._among_workers)
        if step.saved:
            island.restore(step.saved)
        return _Resident(island, job, step.save_after if algorithm.resumable else math.inf)


def _failed(run: str, island: int, error: BaseException) -> Reply:
    raise_if_interrupted(error)
    if full := disk_full(error):
        return Reply(run, island, error=str(full), fatal=True)
    return Reply(run, island, error=describe(unmasked(error)))


def _warm_up(job: Job, objectives: int) -> None:
    """A few generations on a toy problem, without any of the user's code."""
    goals = {f"f{at}": {"minimize": f"(x - {at})^2"} for at in range(objectives)}
    toy = build_problem(
        {"name": "toy", "variables": {"x": {"low": 0, "high": 9}}, "objectives": goals}
    )
    for choice in job.algorithms:
        try:
            algorithm = choice.build() if choice.code.built_in else NSGA2()
            run_here(toy, [algorithm], Search(budget=3 * algorithm.population), 0, None)
        except Exception as error:  # the run itself will report it
            raise_if_interrupted(error)
