"""Copies a study's runs into MLflow, each exactly once.

A run is closed last of all, so after an interruption one that is still open is logged again. What
MLflow holds of a run cannot be changed, so one that disagrees with the study folder is replaced.
"""

import math
from contextlib import suppress
from functools import cached_property

from cutexp.tracking.client import find_experiment, open_client  # isort: skip

from mlflow.entities import Experiment

from cutexp.analysis.pooled import basis_of
from cutexp.analysis.results import ProblemResult, measure_study
from cutexp.files.secrets import scrubbed
from cutexp.study.records import RunRecord
from cutexp.study.store import Store
from cutexp.tracking.address import MEDIANS, RACES, database_file
from cutexp.tracking.colours import Colours
from cutexp.tracking.direct import DirectWriter, EndedRun, Point
from cutexp.tracking.front_page import NOTE_TAG, REPORT, FrontPage
from cutexp.tracking.last_logged import Logged, former_place, place_of
from cutexp.tracking.logged_runs import (
    COLOUR_TAG,
    NAME_TAG,
    STATE_TAG,
    LoggedRun,
    LoggedRuns,
    as_params,
    now,
    problem_tags,
)
from cutexp.tracking.medians import median_runs, overall_runs
from cutexp.tracking.races import race_runs
from cutexp.tracking.run_content import RELATIVE, RunContent
from cutexp.tracking.summary_runs import SummaryRun, copy_summary_runs
from cutexp.tracking.views import PROBLEM_TAG, folder_key

SUMMARY, SUMMARY_NAME = "summary", "summary and report"
SUMMARY_FILES: tuple[str, ...] = (REPORT, "summary.csv", "runs.csv", "config.yaml", "calls.csv")
SUMMARY_FILES += ("tuned.yaml", "tables/comparison.csv")
LARGEST_FILE = 100_000_000
PROGRESS = "evaluations_so_far"
_STATUS = {"ok": "FINISHED", "infeasible": "FINISHED", "failed": "FAILED"}  # else KILLED


class Mirror:
    def __init__(self, uri: str, store: Store) -> None:
        self.store, self.client, self._uri = store, open_client(uri), uri
        self.ended = False  # no more runs come, so the best known result is settled
        self.experiment = find_experiment(self.client, uri, store.manifest.name)
        place, former = place_of(store.folder, uri), former_place(store.folder, uri)
        self._key, self._former = folder_key(place), former and folder_key(former)
        self._page, self._has_view = FrontPage(self.client, store.manifest, place), False
        self._runs = self._open(self.experiment)
        self._entries = {run: entry for entry in store.manifest.variants for run in entry.runs}
        self._colours = Colours(store.manifest)
        self._contents: dict[str, tuple[int, RunContent]] = {}
        self._under_way: dict[str, tuple[LoggedRun, int]] = {}  # with the last step logged

    def copy_run(self, run: str, afresh: bool = False) -> None:
        """With `afresh`, nothing that MLflow has of it is built on."""
        content = self._content(run)
        record = self.store.read_run(run)
        if record is None:
            return
        known = [] if afresh else self._runs.by_key[run]
        logged = next((one for one in known if _agrees(one, record, content)), None)
        if logged:
            self._runs.claim(logged, self._name(run), self._tags(run))
        else:
            logged = self._log_run(run, record, content, known)
        self._runs.keep_only(run, logged)
        self._under_way.pop(run, None)

    def copy_progress(self, run: str, evaluations: int, curve: list[tuple[int, float]]) -> None:
        content = self._content(run)
        if run not in self._under_way:
            tags = self._tags(run) | {"status": "running"}
            logged = self._runs.create(run, self._name(run), tags, None)
            self._runs.log(logged, [], as_params(self._settings(run)))
            self._runs.keep_only(run, logged)
            self._under_way[run] = logged, 0
        logged, last = self._under_way[run]
        new = [(step, value) for step, value in curve if step > last]
        self._runs.log(logged, content.curve_points(new))
        self._runs.log(logged, [(PROGRESS, evaluations, evaluations)], time=now())
        self._under_way[run] = logged, max([last, *(step for step, _ in new)])

    def close_under_way(self) -> None:
        for logged, _ in self._under_way.values():
            self._runs.close(logged, "KILLED")

    def copy_summary(self, state: str) -> Logged:
        self._settle_measures()
        self._put_others_away()
        summary = self._log_summary(state)
        results, colours = self._results, self._colours
        overall = list(overall_runs(results, colours))
        seeded = any(len(variant.runs) > 1 for result in results for variant in result.variants)
        rows = [*median_runs(results, colours), *overall] if seeded or overall else []
        medians = self._log_beside(MEDIANS, rows)
        races = self._log_beside(RACES, list(race_runs(results, self.store, colours)))
        bases = [result.basis for result in results]
        if len(bases) > 1 or not self._has_view:
            self._page.save_runs_view(self.experiment, bases)
        report = summary.id if (self.store.folder / REPORT).is_file() else None
        ranking = self._page.finish(self.experiment, medians, races, bases, report, bool(overall))
        return Logged(
            scrubbed(self._uri),
            self.experiment.experiment_id,
            self.experiment.name,
            self._key,
            medians.experiment_id if medians else "",
            ranking,
            races.experiment_id if races else "",
        )

    def _log_beside(self, suffix: str, rows: list[SummaryRun]) -> Experiment | None:
        if not rows:
            return None
        experiment = find_experiment(self.client, self._uri, self.experiment.name + suffix)
        copy_summary_runs(self._open(experiment), rows)
        return experiment

    def _open(self, experiment: Experiment) -> LoggedRuns:
        if self._former:
            self._page.forget(experiment, self._former)
        direct = DirectWriter.of(database_file(self._uri))
        return LoggedRuns(self.client, direct, experiment, self._key, self._former)

    def _log_run(
        self, run: str, record: RunRecord, content: RunContent, known: list[LoggedRun]
    ) -> LoggedRun:
        tags = self._tags(run) | {"status": record.status, "nodes": " ".join(record.nodes)}
        tags |= {NOTE_TAG: _as_code(record.message)} if record.message else {}
        tags |= {"stopped": record.stopped} if record.stopped else {}
        # All is made ready first, so that the run is open for as short a time as can be.
        points, files = content.metrics(record), content.files(record)
        points += self._measures.get(run, []) if self.ended else []
        status = _STATUS.get(record.status, "KILLED")
        started = round(1000 * (record.finished - record.seconds))
        params = as_params(self._settings(run) | content.box)
        whole = EndedRun(status, started, _ended(record), points, params)
        logged = next((one for one in known if self._can_complete(one, points, content)), None)
        if logged is None:
            return self._runs.add(run, self._name(run), tags, whole, files)
        self._runs.claim(logged, self._name(run), tags)
        self._runs.complete(logged, whole, files)
        return logged

    def _can_complete(self, logged: LoggedRun, points: list[Point], content: RunContent) -> bool:
        if logged.status != "RUNNING" or not self._runs.may_change(logged):
            return False
        if logged.box not in ({}, as_params(content.box)):
            return False
        return all(
            (point.key, point.value, point.step) in points
            for key in logged.metrics.keys() - {PROGRESS}
            for point in self.client.get_metric_history(logged.id, key)
        )

    def _settle_measures(self) -> None:
        """They are measured to the best of all runs, so a later run can change them."""
        self._runs.log_each(
            [
                (logged, changed)
                for run, points in self._measures.items()
                for logged in filter(self._runs.is_own, self._runs.by_key[run])
                if (changed := [one for one in points if logged.metrics.get(one[0]) != one[1]])
            ]
        )

    def _put_others_away(self) -> None:
        """Runs that the grid has lost leave the view, and are marked where others succeed them."""
        names = {self._name(run) for run in self._entries}
        problems = {label: key for key, label in self.store.manifest.problems.items()}
        for run in self._runs.by_key.keys() - self._entries.keys() - {SUMMARY}:
            for logged in self._runs.by_key[run]:
                self._runs.disown(logged)
                was, label = logged.tags.get(PROBLEM_TAG), logged.tags.get("problem", "")
                edited = was is not None and problems.get(label, was) != was
                succeeded = edited or logged.tags.get(NAME_TAG) in names
                if succeeded and not logged.folders:
                    self._runs.mark_outdated(logged)

    def _log_summary(self, state: str) -> LoggedRun:
        known = sorted(self._runs.by_key[SUMMARY], key=self._runs.is_own, reverse=True)
        logged = next(filter(self._runs.may_change, known), None)
        tags = {NOTE_TAG: "The comparison of this study's runs is report.html, under Artifacts."}
        if logged and logged.status == "FINISHED" and logged.tags.get(STATE_TAG) == state:
            self._runs.claim(logged, SUMMARY_NAME, {})
            return logged
        logged = logged or self._runs.create(SUMMARY, SUMMARY_NAME, tags, None)
        artifacts = self._runs.artifacts(logged)
        for path in (self.store.folder / name for name in SUMMARY_FILES):
            if path.is_file() and path.stat().st_size <= LARGEST_FILE:
                artifacts.log_artifact(str(path))
            elif STATE_TAG in logged.tags:
                with suppress(Exception):  # out of date, but not every server lets it be deleted
                    artifacts.delete_artifacts(path.name)
        tags |= {f"version.{name}": one for name, one in self.store.manifest.versions.items()}
        self._runs.claim(logged, SUMMARY_NAME, tags | {STATE_TAG: state})
        self._runs.close(logged, "FINISHED")
        self._runs.keep_only(SUMMARY, logged)
        return logged

    @cached_property
    def _results(self) -> list[ProblemResult]:
        self.store = Store(self.store.folder)  # the one before may remember a provisional box
        return [result for result in measure_study(self.store) if result.variants]

    @cached_property
    def _measures(self) -> dict[str, list[Point]]:
        return {
            run.id: [(key, value, 0) for key, value in run.measures.items() if key in RELATIVE]
            for result in self._results
            for variant in result.variants
            for run in variant.runs
        }

    def _content(self, run: str) -> RunContent:
        problem = self._entries[run].problem
        # A box that is taken from the pooled front changes while the study runs.
        written = (self.store.folder / "problems" / f"{problem}.bin").stat().st_mtime_ns
        if problem not in self._contents or self._contents[problem][0] != written:
            if problem in self._contents:
                self.store = Store(self.store.folder)
            basis = basis_of(self.store, problem)
            self._contents[problem] = written, RunContent(basis)
            if not self._has_view:
                self._page.save_runs_view(self.experiment, [basis])
                self._has_view = True
        return self._contents[problem][1]

    def _name(self, run: str) -> str:
        entry, problems = self._entries[run], self.store.manifest.problems
        name = f"{entry.label} · seed {entry.runs[run]}"
        return f"{problems[entry.problem]} · {name}" if len(problems) > 1 else name

    def _tags(self, run: str) -> dict[str, str]:
        entry = self._entries[run]
        problem = problem_tags(self.store.manifest.problems[entry.problem], entry.problem)
        own = {"algorithm": entry.algorithm, "variant": entry.label}
        return problem | own | {COLOUR_TAG: self._colours.of(entry)}

    def _settings(self, run: str) -> dict[str, object]:
        entry = self._entries[run]
        known = {"problem": self.store.manifest.problems[entry.problem]}
        return known | {"algorithm": entry.algorithm, "seed": entry.runs[run]} | entry.settings


def _agrees(logged: LoggedRun, record: RunRecord, content: RunContent) -> bool:
    status = _STATUS.get(record.status, "KILLED")
    if (logged.status, logged.tags.get("status")) != (status, record.status):
        return False
    if status != "FINISHED" and logged.ended != _ended(record):  # another try
        return False
    outcome = content.outcome(record)
    same = all(logged.metrics.get(key) == value for key, value in outcome.items())
    return same and logged.box == as_params(content.box)


def _ended(record: RunRecord) -> int:
    return math.ceil(1000 * record.finished)


def _as_code(text: str) -> str:
    """The UI reads a note as Markdown. Indented, it stays text."""
    return f"    {' '.join(text.split())}"
