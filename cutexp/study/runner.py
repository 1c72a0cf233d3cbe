"""Runs what a study's folder is missing."""

from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext
from typing import Protocol

from cutexp.islands.flight import ActiveRun, Checkpoint
from cutexp.islands.host import Job
from cutexp.islands.pool import InlinePool, Pool
from cutexp.islands.scheduler import Scheduler, Tolerances
from cutexp.problems.baseline import published_points
from cutexp.problems.problem import Problem
from cutexp.reference.best_known import best_known
from cutexp.study.basis import ScoringBasis, box_from, box_here, needs_pilot, pilot_jobs
from cutexp.study.grid import Grid
from cutexp.study.placement import settled
from cutexp.study.records import RunRecord, record_of
from cutexp.study.settings import Settings
from cutexp.study.store import Store
from cutexp.study.variant import Variant
from cutexp.support.background import Background

SIMULATED = "it has a simulator"


class Display(Protocol):
    def show(self, activity: str, done: float | None = None, total: int | None = None) -> None: ...


class Listener(Protocol):
    def stored(self, run: str, record: RunRecord | None) -> None:
        """A run that the folder already held comes without its record."""

    def idle(self) -> None:
        """Called several times a second."""


class Silent:
    def show(self, activity: str, done: float | None = None, total: int | None = None) -> None:
        return


class Runner:
    def __init__(self, grid: Grid, settings: Settings, store: Store, display: Display) -> None:
        self.problems, self.settings = grid.problems, settings
        self.store, self.display = store, display
        self.missing: list[tuple[Variant, int]] = []
        self.finished: list[str] = []
        for variant in grid.variants:
            for seed in sorted(variant.seeds):
                record = store.read_run(variant.run_id(seed))
                if record and record.status != "failed":
                    self.finished.append(variant.run_id(seed))
                else:
                    self.missing.append((variant, seed))
        self.reused = len(self.finished)
        self._total = self.reused + len(self.missing)
        self._unmeasured = [one for one in self.problems.values() if not self._refresh(one)]

    @property
    def has_work(self) -> bool:
        return bool(self.missing or self._unmeasured)

    def run(self, listener: Listener) -> None:
        self._listener = listener
        piloted = [one for one in self._unmeasured if one.code and needs_pilot(one)]
        measuring = Background(lambda: [_measure(p) for p in self._unmeasured if p not in piloted])
        with self._pool(bool(piloted)) as pool:
            if self._unmeasured:
                self.display.show("Finding the best known results")
            for basis in measuring.result():
                self.store.write_basis(basis)
            tolerances = Tolerances(
                self.settings.checkpoint_interval, self.settings.time_limit, self.settings.retries
            )
            scheduler = Scheduler(pool, self.problems, tolerances, self)
            errors = self._pilot(scheduler, piloted)
            for run in self.finished:
                listener.stored(run, None)
            for run, record in self._records(scheduler, errors):
                self.store.write_run(run, record)
                self.finished.append(run)
                listener.stored(run, record)

    def _records(
        self, scheduler: Scheduler, errors: dict[str, str]
    ) -> Iterator[tuple[str, RunRecord]]:
        jobs = []
        for variant, seed in self.missing:
            basis = self.store.read_basis(variant.problem.digest)
            if variant.problem.digest in errors or basis is None:
                error = f"the pilot run failed: {errors[variant.problem.digest]}"
                yield variant.run_id(seed), RunRecord("failed", error)
            else:
                jobs.append(variant.job(seed, basis.box))
        for flight in scheduler.run(jobs):
            yield flight.job.id, record_of(flight, self.problems[flight.job.problem])

    def checkpoint_of(self, job: Job) -> Checkpoint | None:
        return self.store.read_checkpoint(job.id)

    def keep(self, flight: ActiveRun) -> None:
        self.store.write_checkpoint(flight.job.id, flight.kept)

    def advanced(self, flights: Iterable[ActiveRun], workers: int) -> None:
        self._listener.idle()
        under_way = sum(sum(one.evaluations.values()) / one.job.search.budget for one in flights)
        activity = "Running" if workers else "Waiting for a free CPU in the cluster"
        self.display.show(activity, min(len(self.finished) + under_way, self._total), self._total)

    def _pool(self, piloting: bool) -> AbstractContextManager[Pool]:
        cluster = settled(self.settings.cluster, self.missing)
        if cluster.mode == "none" or not (self.missing or piloting):
            return nullcontext(InlinePool())
        self.display.show("Starting Ray" if cluster.mode == "local" else "Joining the cluster")
        from cutexp.cluster.pool import ray_pool  # slow to import, and often not needed

        islands = sum(variant.search.islands.count for variant, _ in self.missing)
        address = (cluster.address or "auto") if cluster.mode == "remote" else None
        return ray_pool(address, cluster.workers, max(islands, 1))

    def _refresh(self, problem: Problem) -> bool:
        """Keep a stored basis, with the file's present units, set-up and baseline."""
        published = published_points(problem)
        stored = self.store.read_basis(problem.digest)
        if stored is None or (stored.box is None and len(problem.objectives) > 1):
            return False
        stored.problem, stored.published = problem, published
        self.store.write_basis(stored)
        return True

    def _pilot(self, scheduler: Scheduler, problems: list[Problem]) -> dict[str, str]:
        """Simulators' pilots run on the workers, where a crash is survived. Returns the errors."""
        attempts = {problem.digest: pilot_jobs(problem) for problem in problems}
        errors: dict[str, str] = {}
        while jobs := [left.pop(0) for left in attempts.values() if left]:
            for flight in scheduler.run(jobs):
                key = flight.job.problem
                box = box_from(flight.outcome) if flight.outcome else None
                self.store.write_basis(ScoringBasis(self.problems[key], box, None, SIMULATED))
                self.store.drop_checkpoint(flight.job.id)
                errors[key] = flight.error
                if box:
                    del attempts[key], errors[key]
        return errors


def _measure(problem: Problem) -> ScoringBasis:
    front, unsolved = (None, SIMULATED) if problem.code else best_known(problem)
    return ScoringBasis(problem, box_here(problem), front, unsolved, published_points(problem))
