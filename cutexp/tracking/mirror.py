"""Copies a study's runs into MLflow, each exactly once.

A run is closed last of all, and its points carry the stored run's own time, so MLflow ignores any
that it already has. After an interruption, a run that is still open is simply logged again.
"""

import math
import re
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cutexp.tracking.client import all_runs, find_experiment, open_client  # isort: skip

from mlflow.entities import Metric, Param, Run, RunTag
from mlflow.store.artifact.artifact_repository_registry import get_artifact_repository

from cutexp.analysis.pooled import basis_of
from cutexp.files.digest import digest
from cutexp.study.records import RunRecord, VariantEntry
from cutexp.study.store import Store

if TYPE_CHECKING:
    from cutexp.tracking.run_content import RunContent

RUN_TAG, STATE_TAG = "cutexp.run", "cutexp.state"
SUMMARY = "summary"
SUMMARY_FILES = ("report.html", "summary.csv", "runs.csv", "config.yaml")
LONGEST_VALUE = 500


@dataclass
class _Logged:
    id: str
    status: str
    state: str
    variant: str
    started: int
    artifacts: str

    @classmethod
    def of(cls, run: Run) -> "_Logged":
        info, state, variant = (
            run.info,
            run.data.tags.get(STATE_TAG, ""),
            run.data.tags.get("variant", ""),
        )
        return cls(info.run_id, info.status, state, variant, info.start_time, info.artifact_uri)


class Mirror:
    def __init__(self, uri: str, store: Store) -> None:
        self.store, self.client = store, open_client(uri)
        self.experiment = find_experiment(self.client, uri, store.manifest.name)
        self._entries = {run: entry for entry in store.manifest.variants for run in entry.runs}
        self._contents: dict[str, RunContent] = {}
        self._logged: dict[str, _Logged] = {}
        for run in all_runs(self.client, self.experiment.experiment_id):
            if RUN_TAG in run.data.tags:
                self._logged[run.data.tags[RUN_TAG]] = _Logged.of(run)

    def copy_run(self, run: str) -> None:
        entry, logged = self._entries[run], self._logged.get(run)
        problem = self.store.manifest.problems[entry.problem]
        name = f"{entry.label} · seed {entry.runs[run]}"
        name = (f"{problem} · {name}" if len(self.store.manifest.problems) > 1 else name)[:240]
        if logged and logged.variant != entry.label[:LONGEST_VALUE]:  # the grid has changed
            self.client.set_tag(logged.id, "variant", entry.label[:LONGEST_VALUE])
            self.client.update_run(logged.id, name=name)
        record = None if logged and logged.status == "FINISHED" else self.store.read_run(run)
        if record is None:
            return
        tags = {"problem": problem, "algorithm": entry.algorithm, "variant": entry.label}
        tags |= {"status": record.status, "nodes": " ".join(record.nodes)}
        tags |= (
            {"mlflow.note.content": _as_code(record.message)} if record.message or logged else {}
        )
        # All is made ready first, so that the run is open for as short a time as can be.
        content = self._content(entry)
        figures, files = content.metrics(record), content.files(record)
        known = {"problem": problem, "algorithm": entry.algorithm, "seed": entry.runs[run]}
        logged = self._open(run, name, tags, round(1000 * (record.finished - record.seconds)))
        metrics = [Metric(key, value, logged.started, step) for key, value, step in figures]
        self.client.log_batch(logged.id, metrics, _params(known | entry.settings | content.box))
        self._upload(logged, files)
        self._close(logged, record)

    def copy_summary(self, state: str) -> None:
        logged = self._logged.get(SUMMARY)
        if logged and logged.status == "FINISHED" and logged.state == state:
            return
        manifest = self.store.manifest
        note = "The comparison of this study's runs is report.html, under Artifacts."
        logged = self._open(SUMMARY, "summary and report", {"mlflow.note.content": note}, None)
        for path in (self.store.folder / name for name in SUMMARY_FILES):
            if path.is_file():
                self.client.log_artifact(logged.id, str(path))
        tags = {f"version.{name}": version for name, version in manifest.versions.items()}
        self.client.log_batch(logged.id, tags=_tags(tags | {STATE_TAG: state}))
        self.client.set_terminated(logged.id)

    def _open(self, run: str, name: str, tags: dict[str, str], started: int | None) -> _Logged:
        if run in self._logged:
            self.client.log_batch(self._logged[run].id, tags=_tags(tags))
        else:
            own = {tag.key: tag.value for tag in _tags(tags | {RUN_TAG: run})}
            created = self.client.create_run(self.experiment.experiment_id, started, own, name)
            self._logged[run] = _Logged.of(created)
        return self._logged[run]

    def _close(self, logged: _Logged, record: RunRecord) -> None:
        logged.status = "FAILED" if record.status == "failed" else "FINISHED"
        self.client.set_terminated(logged.id, logged.status, math.ceil(1000 * record.finished))

    def _content(self, entry: VariantEntry) -> "RunContent":
        from cutexp.tracking.run_content import (
            RunContent,
        )  # slow to import; needless if all is there

        if entry.problem not in self._contents:
            self._contents[entry.problem] = RunContent(basis_of(self.store, entry.problem))
        return self._contents[entry.problem]

    def _upload(self, logged: _Logged, files: dict[str, bytes]) -> None:
        with tempfile.TemporaryDirectory() as folder:
            for name, content in files.items():
                Path(folder, name).write_bytes(content)
            # The client would first fetch the whole run, to learn this address.
            get_artifact_repository(logged.artifacts, self.client.tracking_uri).log_artifacts(
                folder
            )


def _params(settings: dict[str, Any]) -> list[Param]:
    return [Param(safe_key(key), str(value)[:LONGEST_VALUE]) for key, value in settings.items()]


def _tags(tags: dict[str, str]) -> list[RunTag]:
    return [RunTag(key, value[:LONGEST_VALUE]) for key, value in tags.items()]


def _as_code(text: str) -> str:
    """The UI reads a note as Markdown. Indented, it stays text."""
    return f"    {' '.join(text.split())}" if text else ""


def safe_key(key: str) -> str:
    safe = re.sub(r"[^\w. -]", "_", key)
    return safe if len(safe) <= 250 else f"{safe[:230]}-{digest(key)}"
