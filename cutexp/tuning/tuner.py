"""Runs a study's races side by side on its workers, and keeps each run's loss."""

import logging
import math
from collections import defaultdict
from contextlib import closing

import numpy as np
from threadpoolctl import threadpool_limits

from cutexp.errors import InputError
from cutexp.files.secrets import scrubbed, without_secrets
from cutexp.islands.active_run import ActiveRun
from cutexp.islands.messages import Job
from cutexp.islands.scheduler import Scheduler
from cutexp.pareto.indicators import Box
from cutexp.reference.box import box_for
from cutexp.simulators.finding import check_installed
from cutexp.study.hitting import time_to_target
from cutexp.study.keeper import Keeper
from cutexp.study.records import SIGNIFICANT_DIGITS, record_of
from cutexp.study.settings import Settings
from cutexp.study.store import Store
from cutexp.study.variant import Variant
from cutexp.study.variant_maker import VariantMaker
from cutexp.study.watch import SHOW_SECONDS, Chore, Display
from cutexp.study.workforce import Workforce
from cutexp.tuning.planning import RacePlan
from cutexp.tuning.race import Entry, Race
from cutexp.tuning.records import (
    FAILED,
    FEASIBLE,
    INFEASIBLE,
    ON_TARGET,
    Journal,
    Loss,
    RaceRecord,
)

log = logging.getLogger(__name__)

FIRST_SEED = 2**62 + 2**61  # above every seed that a study can have
SEEDS_A_RACE = 2**20


class ActiveRace:
    """A race under way: the variants of its candidates, and the runs of its present round."""

    def __init__(self, plan: RacePlan, maker: VariantMaker) -> None:
        self.plan, self._maker = plan, maker
        self._variants: dict[tuple[str, int], Variant] = {}
        runs, seed = plan.tune.runs or 0, plan.tune.seed
        problems = len(plan.defaults)
        self.race = Race(plan.ranges, plan.default_values, runs, problems, seed, self._admits)
        self.rounds = self.race.rounds()
        self.runs: list[str] = []  # of the round
        self.waits_for: set[str] = set()
        self.seconds, self.abandoned = 0.0, False

    def job_of(self, entry: Entry, boxes: dict[str, Box | None]) -> Job:
        variant = self._variant(self.race.candidates[entry.candidate], entry.problem)
        return variant.job(self._seed_of(entry), boxes[variant.problem.digest])

    def record(self) -> RaceRecord:
        plan, race = self.plan, self.race
        problems = [one.problem for one in plan.defaults]
        return RaceRecord(
            plan.key,
            plan.variant.algorithm,
            [one.label for one in problems],
            [float(one.signs[0]) if len(one.objectives) == 1 else -1.0 for one in problems],
            {key: str(one) for key, one in plan.ranges.items()},
            [without_secrets(plan.default_values), *race.candidates[1:]],
            race.winner,
            race.importances,
            [
                [entry.stage, entry.candidate, entry.problem, self._seed_of(entry), *loss]
                for entry, loss in zip(race.entries, race.losses, strict=True)
            ],
            self.seconds,
        )

    def _seed_of(self, entry: Entry) -> int:
        return FIRST_SEED + SEEDS_A_RACE * self.plan.tune.seed + entry.seed

    def _admits(self, settings: dict[str, object]) -> bool:
        try:
            self._variant(settings, 0)
        except InputError:  # as for more parents than children
            return False
        return True

    def _variant(self, settings: dict[str, object], problem: int) -> Variant:
        key, default = (repr(settings), problem), self.plan.defaults[problem]
        if key not in self._variants:
            self._variants[key] = variant = self._maker.variant(default.point | settings)
            variant.start = default.start  # or its table would be read for each candidate
        return self._variants[key]


class Tuner(Keeper):
    def __init__(
        self, store: Store, settings: Settings, maker: VariantMaker, display: Display
    ) -> None:
        super().__init__(store, settings)
        self._maker, self._display, self._showing = maker, display, Chore(SHOW_SECONDS)
        self._journal = Journal(store)
        self._awaited: dict[str, list[ActiveRace]] = defaultdict(list)  # by run
        self._failures: dict[str, str] = {}  # why, by run
        self._races: list[ActiveRace] = []
        self.finished: dict[str, RaceRecord] = {}

    def run(self, plans: list[RacePlan], workforce: Workforce) -> None:
        self._problems = {v.problem.digest: v.problem for plan in plans for v in plan.defaults}
        for problem in self._problems.values() if self.settings.cluster.mode != "remote" else ():
            check_installed(problem.code, problem.spec.simulator)
        self._boxes = {key: box_for(problem) for key, problem in self._problems.items()}
        self._races = [ActiveRace(plan, self._maker) for plan in plans]
        allowance = range(self.settings.tune.runs or 0)
        pool = workforce.pool_for(
            [(p.defaults[at % len(p.defaults)], 0) for p in plans for at in allowance]
        )
        scheduler = Scheduler(pool, self._problems, workforce.allowed, self, workforce.relay)
        # One thread, so that the model's digits do not depend on the number of CPUs.
        with closing(self), closing(self._journal), threadpool_limits(1):
            for run in scheduler.run([job for one in self._races for job in self._go_on(one)]):
                self._store(run)
                for race in self._awaited.pop(run.job.id):
                    race.waits_for.remove(run.job.id)
                    if not race.waits_for:
                        scheduler.submit(self._go_on(race))
            scheduler.settle()

    def advanced(self, scheduler: Scheduler) -> None:
        self._showing.if_due(self._show)

    def _show(self) -> None:
        done = sum(
            len(one.race.entries) + len(one.runs) - len(one.waits_for) for one in self._races
        )
        self._display.show("Tuning", done, len(self._races) * (self.settings.tune.runs or 0))

    def _go_on(self, active: ActiveRace) -> list[Job]:
        """The new jobs of the race's next round that has any. Stored losses are passed over."""
        jobs: list[Job] = []
        while not active.waits_for:
            losses = self._losses_of(active)
            try:
                entries = next(active.rounds) if losses is None else active.rounds.send(losses)
            except StopIteration:
                self._finish(active)
                break
            round_jobs = [active.job_of(entry, self._boxes) for entry in entries]
            active.runs = [job.id for job in round_jobs]
            for job in round_jobs:
                known = job.id in self._journal.losses or job.id in self._failures
                if not known and job.id not in active.waits_for:
                    jobs += [] if job.id in self._awaited else [job]
                    self._awaited[job.id].append(active)
                    active.waits_for.add(job.id)
        return jobs

    def _losses_of(self, active: ActiveRace) -> list[Loss] | None:
        """Those of the round that has just ended, if any has.

        A failure is kept for good only beside a run that did not fail. If all fail, the cause may
        be a missing licence or the like: the race ends, and the same command tries it again.
        """
        if not active.runs:
            return None
        journal, runs, active.runs = self._journal, active.runs, []
        if not any(run in journal.losses for run in runs):
            label, why = active.plan.variant.label, self._failures[runs[0]]
            log.warning("%s is not tuned, as every run of a round failed: %s", label, why)
            active.rounds.close()
            active.abandoned = True
            return None
        for run in (run for run in runs if run not in journal.losses):
            journal.add(run, (FAILED, 0.0), 0.0)
        active.seconds += sum(journal.seconds[run] for run in runs)
        return [journal.losses[run] for run in runs]

    def _finish(self, active: ActiveRace) -> None:
        if not active.abandoned:
            self.finished[active.plan.key] = record = active.record()
            self.store.write_race(record.key, vars(record))

    def _store(self, run: ActiveRun) -> None:
        if run.error:
            self._failures[run.job.id] = scrubbed(run.error)
        else:
            self._journal.add(run.job.id, self._loss_of(run), run.kept.seconds)
        if run.kept.saved:
            self.store.drop_checkpoint(run.job.id)

    def _loss_of(self, run: ActiveRun) -> Loss:
        """Runs rank as in the report, except that less violation is better among the infeasible."""
        outcome, problem = run.outcome, self._problems[run.job.problem]
        assert outcome is not None
        if not len(outcome.front):
            violation = float(outcome.closest.violation.min(initial=np.inf))
            return INFEASIBLE, min(violation, np.finfo(float).max.item())
        if (target := run.job.search.stop.target) is not None:
            time = time_to_target(record_of(run, outcome, "", problem), problem, target)
            if math.isfinite(time):
                return ON_TARGET, float(time)
        loss = -outcome.curve[-1] if run.job.box else outcome.curve[-1]
        return FEASIBLE, float(f"{loss:.{SIGNIFICANT_DIGITS}g}")
