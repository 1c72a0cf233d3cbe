"""Runs what a study's folder is missing."""

import logging
import time
from collections import Counter, defaultdict
from contextlib import AbstractContextManager, ExitStack, closing
from dataclasses import replace
from pathlib import Path
from typing import Protocol

from cutexp.islands.active_run import ActiveRun
from cutexp.islands.calls.noise import noise_caution
from cutexp.islands.checkpoint import Checkpoint
from cutexp.islands.messages import Job
from cutexp.islands.pool import InlinePool, Pool
from cutexp.islands.scheduler import Scheduler, Tolerances
from cutexp.islands.workers import demand_of
from cutexp.problems.problem import Problem
from cutexp.simulators.finding import check_installed
from cutexp.study.basis import ScoringBasis
from cutexp.study.call_log import CallLog, log_path
from cutexp.study.grid import Grid
from cutexp.study.placement import settled
from cutexp.study.pooled_box import measure_for_now, settle_box
from cutexp.study.records import RunRecord, record_of
from cutexp.study.settings import Settings
from cutexp.study.store import Store
from cutexp.study.unlisted import set_unlisted_aside
from cutexp.study.variant import RESULTS_VERSION, Variant
from cutexp.study.watch import Display, Watch
from cutexp.support.background import Background
from cutexp.trials.settings import published_points

__all__ = ["Display", "Listener", "Runner", "Silent"]

log = logging.getLogger(__name__)

HELD_SECONDS = 30  # that runs wait for their pooled box, so that a quick study logs each only once
CHECKPOINT_REST = 10  # times as long as writing one took, if that was slow
SLOW_WRITE = 0.05


class Listener(Protocol):
    def stored(self, run: str, record: RunRecord | None) -> None:
        """A run that the folder already held, or that was measured anew, comes without a record."""

    def progressed(self, run: str, evaluations: int, curve: dict[int, float]) -> None:
        """A run is under way. `curve` holds the points of its curve that it has passed."""

    def idle(self) -> None:
        """Called several times a second."""


class Silent:
    def show(
        self, activity: str, done: float | None = None, total: int | None = None, detail: str = ""
    ) -> None:
        return


class Runner:
    def __init__(self, grid: Grid, settings: Settings, store: Store, display: Display) -> None:
        self.problems, self.settings = grid.problems, settings
        self.store, self.display = store, display
        self.missing: list[tuple[Variant, int]] = []
        self.finished: dict[str, list[str]] = defaultdict(list)  # by problem
        for variant in grid.variants:
            for seed in sorted(variant.seeds):
                record = store.read_run(variant.run_id(seed))
                if record and record.complete:
                    self.finished[variant.problem.digest].append(variant.run_id(seed))
                else:
                    self.missing.append((variant, seed))
        self.reused = self._done = sum(map(len, self.finished.values()))
        self._left = Counter(variant.problem.digest for variant, _ in self.missing)
        for key in self._left if settings.cluster.mode != "remote" else ():
            check_installed(self.problems[key].code, self.problems[key].spec.simulator)
        set_unlisted_aside(store)  # before the bases that they were measured against are renewed
        self._unmeasured = [one for one in self.problems.values() if not self._refresh(one)]
        self._logs: dict[Path, CallLog] = {}
        self._log_paths: dict[str, Path] = {}
        self._held: list[str] = []
        self._hold_until = self._next_checkpoint = 0.0

    @property
    def has_work(self) -> bool:
        return bool(self.missing or self._unmeasured)

    def run(self, listener: Listener) -> None:
        self._listener, settings = listener, self.settings
        measuring = Background(lambda: list(map(ScoringBasis.find, self._unmeasured)))
        with self._pool() as pool, ExitStack() as self._open_logs:
            if any(not problem.users_simulator for problem in self._unmeasured):
                self.display.show("Finding the best known results")
            for basis in measuring.result():
                self.store.write_basis(basis)
            for key in self.problems:
                if not self._left[key]:
                    self._conclude(key)
                elif not self._basis(key).pooled:
                    self._announce(self.finished[key])
            total, logs = self.reused + len(self.missing), self._logs.values()
            self._watch = Watch(self.store, self.display, total, logs, listener.progressed)
            self._hold_until = time.monotonic() + HELD_SECONDS
            allowed = Tolerances(
                settings.checkpoint_interval,
                settings.time_limit,
                settings.retries,
                settings.max_failed_calls,
            )
            jobs = [self._job(variant, seed) for variant, seed in self.missing]
            for run in Scheduler(pool, self.problems, allowed, self).run(jobs):
                self._store(run)
        self._logs.clear()  # which may be large, and the report needs room too

    def checkpoint_of(self, job: Job) -> Checkpoint | None:
        return self.store.read_checkpoint(job.id)

    def log_of(self, problem: Problem) -> CallLog:
        if problem.digest not in self._log_paths:
            self._log_paths[problem.digest] = log_path(self.store, problem)
        path = self._log_paths[problem.digest]
        if path not in self._logs:
            opened = CallLog(self.store, problem, self.settings.max_failed_calls)
            self._logs[path] = self._open_logs.enter_context(closing(opened))
        return self._logs[path]

    def keep(self, run: ActiveRun) -> None:
        if (started := time.monotonic()) >= self._next_checkpoint:
            self.store.write_checkpoint(run.job.id, run.kept)
            run.unwritten = False
            if (took := time.monotonic() - started) > SLOW_WRITE:
                self._next_checkpoint = started + CHECKPOINT_REST * took

    def advanced(self, scheduler: Scheduler) -> None:
        if self._held and time.monotonic() > self._hold_until:
            self._release(self._held)
        self._listener.idle()
        self._watch.look(scheduler, self._done)

    def _basis(self, problem: str) -> ScoringBasis:
        basis = self.store.read_basis(problem)
        assert basis is not None
        return basis

    def _job(self, variant: Variant, seed: int) -> Job:
        basis = self._basis(variant.problem.digest)
        return variant.job(seed, None if basis.pooled else basis.box)

    def _store(self, run: ActiveRun) -> None:
        key, basis = run.job.problem, self._basis(run.job.problem)
        record = record_of(run, run.outcome, run.error, self.problems[key])
        if record.failed_calls > self.settings.max_failed_calls:
            # The next command may make those calls again, and replays the rest from the log.
            self.log_of(self.problems[key]).note_failed_run()
            self.store.drop_checkpoint(run.job.id)
        if record.status == "failed" and (before := self.store.read_run(run.job.id)):
            record = replace(before, message=record.message) if before.has_front else record
        measure_for_now(self.store, basis, record)
        self.store.write_run(run.job.id, record)
        self._watch.saw(self.problems[key], record)
        self.finished[key].append(run.job.id)
        self._done += 1
        self._left[key] -= 1
        if basis.pooled:
            self._held.append(run.job.id)
        else:
            self._listener.stored(run.job.id, record)
        if not self._left[key] and self.problems[key].users_simulator:
            self._note_noise(basis)
            if basis.pooled:
                self._conclude(key)

    def _conclude(self, problem: str) -> None:
        """All of the problem's runs are stored."""
        settle_box(self.store, problem)
        runs, held = self.finished[problem], set(self._held)
        self._announce([run for run in runs if run not in held])
        self._release([run for run in runs if run in held])

    def _announce(self, runs: list[str]) -> None:
        for run in runs:
            self._listener.stored(run, None)

    def _release(self, runs: list[str]) -> None:
        released = set(runs)
        self._held = [run for run in self._held if run not in released]
        for run in runs:
            self._listener.stored(run, self.store.read_run(run))

    def _note_noise(self, basis: ScoringBasis) -> None:
        if caution := noise_caution(basis.problem, self.log_of(basis.problem).table.sample):
            log.warning("%s", caution)
            basis.notes = [caution]
            self.store.write_basis(basis)

    def _pool(self) -> AbstractContextManager[Pool]:
        cluster = settled(self.settings.cluster, self.missing)
        if cluster.mode == "none" or not self.missing:
            return closing(InlinePool())
        self.display.show("Starting Ray" if cluster.mode == "local" else "Joining the cluster")
        from cutexp.cluster.pool import ray_pool  # slow to import, and often not needed

        demand = sum(demand_of(one.job(seed, None), one.problem) for one, seed in self.missing)
        address = (cluster.address or "auto") if cluster.mode == "remote" else None
        return ray_pool(address, cluster.workers, demand)

    def _refresh(self, problem: Problem) -> bool:
        """Keep a stored basis, with the file's present units, set-up and baseline."""
        published = published_points(problem)
        stored = self.store.read_basis(problem.digest)
        if stored is None or stored.results_version != RESULTS_VERSION:
            return False
        stored.problem, stored.published = problem, published
        self.store.write_basis(stored)
        return True
