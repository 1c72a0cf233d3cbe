"""Keeps a pool's workers busy with the islands of many runs, and recovers from their loss.

Nothing here can change a result: it decides only where and when a step is taken.
"""

import bisect
import itertools
import time
from collections import Counter, deque
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Protocol

from cutexp.islands.flight import ActiveRun, Checkpoint
from cutexp.islands.host import SLICE, Call, Job, Reply, Step
from cutexp.islands.pool import Answered, Joined, Pool
from cutexp.problems.problem import Problem

BATCH = 0.1  # seconds of work in a call; a worker has up to two calls, so it never waits
MOST_ISLANDS = 256  # on a worker before it is given no further run
SPARE_RETRIES = 10  # for runs without users' code, whose workers die only for outside reasons


@dataclass(frozen=True)
class Tolerances:
    checkpoint_interval: float
    time_limit: float | None
    retries: int


class Observer(Protocol):
    def checkpoint_of(self, job: Job) -> Checkpoint | None: ...
    def keep(self, flight: ActiveRun) -> None: ...
    def advanced(self, flights: Iterable[ActiveRun], workers: int) -> None: ...


@dataclass
class _Sent:
    runs: set[str]
    cost: float
    alone: bool
    started: float = field(default_factory=time.monotonic)


@dataclass
class _Worker:
    id: int
    node: str
    islands: set[tuple[str, int]] = field(default_factory=set)
    queue: deque[tuple[Step, float]] = field(default_factory=deque)  # with estimated seconds
    sent: deque[_Sent] = field(default_factory=deque)
    backlog: float = 0.0  # estimated seconds of `queue` and `sent`
    problems: set[str] = field(default_factory=set)
    warmed_up: set[tuple[str, str]] = field(default_factory=set)
    abandoned: list[str] = field(default_factory=list)


class Scheduler:
    def __init__(
        self,
        pool: Pool,
        problems: Mapping[str, Problem],
        tolerances: Tolerances,
        observer: Observer,
    ) -> None:
        self.pool, self.problems, self.tolerances, self.observer = (
            pool,
            problems,
            tolerances,
            observer,
        )
        self.workers = {ready.worker: _Worker(ready.worker, ready.node) for ready in pool.workers()}
        self.flights: dict[str, ActiveRun] = {}
        self._placed: dict[str, dict[int, _Worker]] = {}
        self._unplaced: deque[tuple[ActiveRun, int]] = deque()
        self._rates: dict[tuple[str, str], float] = {}  # seconds an evaluation, as last seen
        self._ended: list[ActiveRun] = []
        self._turns: dict[str, int] = {}  # the order in which the flights began
        self._tickets = itertools.count()

    def run(self, jobs: Iterable[Job]) -> Iterator[ActiveRun]:
        """Each job's flight, as it ends with an outcome or an error."""
        waiting = deque(jobs)
        waiting_islands = sum(job.search.islands.count for job in waiting)
        while waiting or self.flights:
            hosted = sum(len(worker.islands) for worker in self.workers.values())
            self.pool.want(waiting_islands + len(self._unplaced) + hosted)
            self._place()
            while waiting and any(map(self._is_hungry, self.workers.values())):
                waiting_islands -= waiting[0].search.islands.count
                self._admit(waiting.popleft())
            if not waiting:
                self._rebalance()
            for worker in self.workers.values():
                self._dispatch(worker)
            yield from self._drain()  # only now, so that workers compute while results are stored
            self._listen()
        yield from self._drain()

    def _drain(self) -> Iterator[ActiveRun]:
        ended, self._ended = self._ended, []
        yield from ended
        for flight in self.flights.values():
            if flight.unwritten:
                self.observer.keep(flight)
                flight.unwritten = False
        self.observer.advanced(self.flights.values(), len(self.workers))

    def _listen(self) -> None:
        for event in self.pool.wait(0.2):
            if isinstance(event, Joined):
                self.workers[event.worker] = _Worker(event.worker, event.node)
            elif isinstance(event, Answered):
                self._answered(self.workers[event.worker], event.replies)
            else:
                self._crashed(self.workers[event.worker])
        for worker in list(self.workers.values()):
            left = self._time_left(worker.sent[0]) if worker.sent else None
            if left is not None and time.monotonic() - worker.sent[0].started > left:
                self.pool.dismiss(worker.id)
                for run in worker.sent[0].runs & self.flights.keys():
                    self._fail_overdue(self.flights[run])
                self._evacuate(worker)

    def _is_hungry(self, worker: _Worker) -> bool:
        return worker.backlog < 2 * BATCH and len(worker.islands) < MOST_ISLANDS

    def _admit(self, job: Job) -> None:
        checkpoint = self.observer.checkpoint_of(job)
        flight = ActiveRun(job, checkpoint, self.tolerances.checkpoint_interval)
        self.flights[job.id], self._placed[job.id] = flight, {}
        self._turns[job.id] = next(self._tickets)
        self._unplaced.extend((flight, island) for island in flight.unfinished)
        self._place()

    def _place(self) -> None:
        """Spread a run's islands over workers and nodes, and otherwise even out the work."""
        while self._unplaced and self.workers:
            flight, island = self._unplaced.popleft()
            if flight.job.id not in self.flights:
                continue
            placed = self._placed[flight.job.id]
            on_worker = Counter(worker.id for worker in placed.values())
            on_node = Counter(worker.node for worker in placed.values())
            placed[island] = worker = min(
                self.workers.values(),
                key=lambda other: (
                    on_worker[other.id],
                    not self._is_hungry(other),
                    on_node[other.node],
                    other.backlog,
                    len(other.islands),
                ),
            )
            worker.islands.add((flight.job.id, island))
            self._enqueue(flight, flight.opening(island))

    def _rebalance(self) -> None:
        """Let a worker with nothing to do, such as one that just joined, take a slow island."""
        idle = sum(not worker.islands for worker in self.workers.values())
        for worker in self.workers.values() if idle else ():
            if idle and len(worker.islands) > 1 and worker.queue:
                step, cost = worker.queue[0]
                choices = self.flights[step.run].job.algorithms
                if cost >= BATCH and all(choice.resumable for choice in choices):
                    step.hand_over = True
                    idle -= 1

    def _enqueue(self, flight: ActiveRun, step: Step) -> None:
        job = flight.job
        stretch = job.search.budget / job.search.islands.count / (job.search.migrations + 1)
        cost = min(SLICE, self._rates.get(_kind(job), SLICE) * stretch + 1e-4)
        worker = self._placed[job.id][step.island]
        # Older runs go first. Taking turns, all would end together, and none show a result early.
        bisect.insort(worker.queue, (step, cost), key=lambda entry: self._turns[entry[0].run])
        worker.backlog += cost

    def _runs_users_code(self, job: Job) -> bool:
        foreign = any(not choice.code.built_in for choice in job.algorithms)
        return foreign or self.problems[job.problem].code is not None

    def _dispatch(self, worker: _Worker) -> None:
        """Users' code is sent one step at a time, so that a crash or a hang has one suspect."""
        while worker.queue and len(worker.sent) < 2:
            job = self._next_job(worker)
            alone = self._runs_users_code(job)
            if worker.sent and (alone or worker.sent[0].alone):
                return
            if worker.sent and worker.backlog - worker.sent[0].cost < BATCH / 2:
                return  # let more steps gather while it is busy
            call, sent = Call(abandoned=worker.abandoned), _Sent(set(), 0.0, alone)
            worker.abandoned = []
            if alone and self.tolerances.time_limit and _kind(job) not in worker.warmed_up:
                worker.warmed_up.add(_kind(job))
                call.warm_up = job
                self._introduce(job.problem, worker, call)
            else:
                self._fill(call, sent, worker)
            worker.sent.append(sent)
            self.pool.send(worker.id, call, self._time_left(sent))

    def _next_job(self, worker: _Worker) -> Job:
        return self.flights[worker.queue[0][0].run].job

    def _fill(self, call: Call, sent: _Sent, worker: _Worker) -> None:
        while worker.queue and sent.cost < BATCH:
            job = self._next_job(worker)
            if call.steps and (sent.alone or self._runs_users_code(job)):
                return
            step, cost = worker.queue.popleft()
            call.steps.append(step)
            sent.runs.add(step.run)
            sent.cost += cost
            self._introduce(job.problem, worker, call)

    def _introduce(self, problem: str, worker: _Worker, call: Call) -> None:
        if problem not in worker.problems:
            worker.problems.add(problem)
            call.problems[problem] = self.problems[problem].to_json()

    def _time_left(self, sent: _Sent) -> float | None:
        """For a call that may hang. Others report back by themselves."""
        if self.tolerances.time_limit is None or not (sent.alone and sent.runs):
            return None
        flight = self.flights.get(next(iter(sent.runs)))
        return self.tolerances.time_limit - (flight.kept.seconds if flight else 0.0)

    def _answered(self, worker: _Worker, replies: list[Reply]) -> None:
        worker.backlog -= worker.sent.popleft().cost
        for reply in replies:
            flight = self.flights.get(reply.run)
            if flight is None:
                continue
            done = reply.evaluations - flight.evaluations[reply.island]
            if done > 0:
                self._rates[_kind(flight.job)] = reply.seconds / done
            steps = flight.absorb(reply, worker.node)
            if reply.harvest or reply.outcome or reply.handed_over:
                worker.islands.discard((reply.run, reply.island))
                del self._placed[reply.run][reply.island]
            if reply.handed_over:
                self._unplaced.append((flight, reply.island))
            limit = self.tolerances.time_limit
            if limit is not None and flight.kept.seconds > limit and not flight.outcome:
                self._fail_overdue(flight)
            elif flight.error or flight.outcome:
                self._end(flight)
            else:
                for step in steps:
                    self._enqueue(flight, step)

    def _crashed(self, worker: _Worker) -> None:
        for run in worker.sent[0].runs & self.flights.keys() if worker.sent else ():
            flight = self.flights[run]
            flight.losses += 1
            if flight.losses > self.tolerances.retries + (
                0 if worker.sent[0].alone else SPARE_RETRIES
            ):
                flight.error = f"its worker process died {flight.losses} time(s) while running it"
                self._end(flight)
        self._evacuate(worker)

    def _evacuate(self, worker: _Worker) -> None:
        del self.workers[worker.id]
        for run, island in sorted(worker.islands):
            del self._placed[run][island]
            self.flights[run].forget(island)
            self._unplaced.append((self.flights[run], island))

    def _fail_overdue(self, flight: ActiveRun) -> None:
        flight.error = f"it passed time_limit={self.tolerances.time_limit:g} seconds"
        self._end(flight)

    def _end(self, flight: ActiveRun) -> None:
        run = flight.job.id
        del self.flights[run], self._turns[run]
        for island, worker in self._placed.pop(run).items():
            worker.islands.discard((run, island))
            worker.abandoned.append(run)
            worker.backlog -= sum(cost for step, cost in worker.queue if step.run == run)
            worker.queue = deque(entry for entry in worker.queue if entry[0].run != run)
        self._ended.append(flight)


def _kind(job: Job) -> tuple[str, str]:
    return job.problem, "+".join(choice.name for choice in job.algorithms)
