"""The runs that an experiment holds, and which study folders each belongs to.

Folders with one name share an experiment, and share the runs that they have in common. Each tags
its own, and a run is put away only when no folder has it.
"""

import shutil
import tempfile
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from time import time_ns
from typing import Any
from uuid import uuid4

from cutexp.tracking.client import all_runs  # isort: skip

from mlflow import MlflowClient
from mlflow.entities import Experiment, Metric, Param, Run, RunTag
from mlflow.store.artifact.artifact_repo import ArtifactRepository
from mlflow.store.artifact.artifact_repository_registry import get_artifact_repository
from mlflow.utils.file_utils import local_file_uri_to_path

from cutexp.tracking.direct import DirectWriter, EndedRun, Point
from cutexp.tracking.views import CURRENT, FOLDER_TAG, PROBLEM_TAG, safe_key

RUN_TAG, STATE_TAG, OUTDATED_TAG = "cutexp.run", "cutexp.state", "outdated"
NAME_TAG, COLOUR_TAG = "mlflow.runName", "mlflow.runColor"
LONGEST_NAME, LONGEST_VALUE = 230, 500
_KEPT_TAGS = ("cutexp.", "problem", "algorithm", "variant", "status", "mlflow.run", OUTDATED_TAG)


@dataclass
class LoggedRun:
    id: str
    status: str
    started: int
    ended: int | None
    artifacts: str
    tags: dict[str, str]
    box: dict[str, str]  # the parameters that state it
    metrics: dict[str, float]  # the latest of each

    @classmethod
    def of(cls, run: Run) -> "LoggedRun":
        info, data = run.info, run.data
        return cls(
            *(info.run_id, info.status, info.start_time, info.end_time, info.artifact_uri),
            {key: value for key, value in data.tags.items() if key.startswith(_KEPT_TAGS)},
            {key: value for key, value in data.params.items() if key.startswith("box.")},
            dict(data.metrics),
        )

    @property
    def folders(self) -> set[str]:
        return {key for key in self.tags if key.startswith(FOLDER_TAG)}

    def note(self, points: Sequence[Point], params: Mapping[str, str]) -> None:
        self.metrics |= {key: value for key, value, _ in points}
        self.box |= {key: value for key, value in params.items() if key.startswith("box.")}


class LoggedRuns:
    def __init__(
        self,
        client: MlflowClient,
        direct: DirectWriter | None,
        experiment: Experiment,
        folder: str,
        former: str | None,
    ) -> None:
        """`folder` is the study folder's key, and `former` the key it had before it was moved."""
        self.client, self.experiment, self._own = client, experiment, FOLDER_TAG + folder
        self._direct = direct
        self.by_key: dict[str, list[LoggedRun]] = defaultdict(list)
        for run in all_runs(client, experiment.experiment_id):
            if RUN_TAG in run.data.tags:
                self.by_key[run.data.tags[RUN_TAG]].append(logged := LoggedRun.of(run))
                if former and FOLDER_TAG + former in logged.tags:
                    self._tag(logged, {self._own: CURRENT})
                    self._untag(logged, FOLDER_TAG + former)

    def is_own(self, logged: LoggedRun) -> bool:
        return self._own in logged.tags

    def is_free(self, logged: LoggedRun) -> bool:
        """No other folder has it."""
        return logged.folders <= {self._own}

    def may_change(self, logged: LoggedRun) -> bool:
        """Artifacts at another place may be those of the store that this one was copied from."""
        here = logged.artifacts.startswith(self.experiment.artifact_location)
        return here and self.is_free(logged)

    def create(self, key: str, name: str, tags: dict[str, str], started: int | None) -> LoggedRun:
        own = _shortened(tags | {RUN_TAG: key, self._own: CURRENT})
        run = self.client.create_run(
            self.experiment.experiment_id, started, own, name[:LONGEST_NAME]
        )
        self.by_key[key].append(logged := LoggedRun.of(run))
        return logged

    def add(
        self, key: str, name: str, tags: dict[str, str], whole: EndedRun, files: dict[str, bytes]
    ) -> LoggedRun:
        """A new run that has ended. On SQLite it appears all at once."""
        if logged := self._add_directly(key, name[:LONGEST_NAME], tags, whole, files):
            self.by_key[key].append(logged)
        else:
            self.complete(logged := self.create(key, name, tags, whole.started), whole, files)
        return logged

    def complete(self, logged: LoggedRun, whole: EndedRun, files: dict[str, bytes]) -> None:
        self.log(logged, whole.points, whole.params)
        self.upload(logged, files)
        self.close(logged, whole.status, whole.ended)

    def claim(self, logged: LoggedRun, name: str, tags: dict[str, str]) -> None:
        """Make a run that is there already this folder's, under its present name."""
        if OUTDATED_TAG in logged.tags:
            self._untag(logged, OUTDATED_TAG)
        self._tag(logged, tags | {self._own: CURRENT, NAME_TAG: name[:LONGEST_NAME]})

    def keep_only(self, key: str, kept: LoggedRun | None) -> None:
        """Others of this key are earlier tries, or were scored in another box."""
        for logged in [one for one in self.by_key[key] if one is not kept]:
            if self.is_free(logged):
                self.client.delete_run(logged.id)  # MLflow can restore it
                self.by_key[key].remove(logged)
            else:
                self.disown(logged)

    def disown(self, logged: LoggedRun) -> None:
        if self.is_own(logged):
            self._untag(logged, self._own)

    def mark_outdated(self, logged: LoggedRun) -> None:
        if OUTDATED_TAG not in logged.tags:
            name = f"outdated · {logged.tags.get(NAME_TAG, '')}"
            self._tag(logged, {OUTDATED_TAG: "true", NAME_TAG: name})

    def log(
        self,
        logged: LoggedRun,
        points: Sequence[Point],
        params: Mapping[str, str] | None = None,
        time: int | None = None,
    ) -> None:
        """Points carry the run's own start, so MLflow ignores any that it already has."""
        params, time = params or {}, time or logged.started
        if not (self._direct and self._direct.log({logged.id: points}, time, params)):
            metrics = [Metric(key, value, time, step) for key, value, step in points]
            self.client.log_batch(logged.id, metrics, [Param(*pair) for pair in params.items()])
        logged.note(points, params)

    def log_each(self, changes: Sequence[tuple[LoggedRun, Sequence[Point]]]) -> None:
        """Later values of several runs' figures."""
        time, by_run = now(), {logged.id: points for logged, points in changes}
        at_once = self._direct and self._direct.log(by_run, time, {})
        for logged, points in changes:
            if at_once:
                logged.note(points, {})
            else:
                self.log(logged, points, time=time)

    def upload(self, logged: LoggedRun, files: dict[str, bytes]) -> None:
        if files:
            with tempfile.TemporaryDirectory() as folder:
                _write_files(Path(folder), files)
                self.artifacts(logged).log_artifacts(folder)

    def artifacts(self, logged: LoggedRun) -> ArtifactRepository:
        """The client would first fetch the whole run, to learn their address."""
        return get_artifact_repository(logged.artifacts, self.client.tracking_uri)

    def close(self, logged: LoggedRun, status: str, ended: int | None = None) -> None:
        ended = ended or now()
        if not (self._direct and self._direct.close(logged.id, status, ended)):
            self.client.set_terminated(logged.id, status, ended)
        logged.status, logged.ended = status, ended

    def _add_directly(
        self, key: str, name: str, tags: dict[str, str], whole: EndedRun, files: dict[str, bytes]
    ) -> LoggedRun | None:
        root, run = self.experiment.artifact_location, uuid4().hex
        if not (self._direct and root.startswith("file:")):
            return None
        own = _shortened(tags | {RUN_TAG: key, self._own: CURRENT, NAME_TAG: name})
        artifacts, added = f"{root.rstrip('/')}/{run}/artifacts", False
        folder = Path(local_file_uri_to_path(artifacts))
        try:
            _write_files(folder, files)
            added = self._direct.add(
                run, self.experiment.experiment_id, name, artifacts, own, whole
            )
        finally:
            if not added:
                shutil.rmtree(folder.parent, ignore_errors=True)
        logged = LoggedRun(run, whole.status, whole.started, whole.ended, artifacts, own, {}, {})
        logged.note(whole.points, whole.params)
        return logged if added else None

    def _tag(self, logged: LoggedRun, tags: dict[str, str]) -> None:
        new = {k: v for k, v in _shortened(tags).items() if logged.tags.get(k) != v}
        if new:
            self.client.log_batch(logged.id, tags=[RunTag(*pair) for pair in new.items()])
            logged.tags |= new

    def _untag(self, logged: LoggedRun, key: str) -> None:
        self.client.delete_tag(logged.id, key)
        del logged.tags[key]


def now() -> int:
    return time_ns() // 1_000_000


def problem_tags(label: str, key: str) -> dict[str, str]:
    return {"problem": label, PROBLEM_TAG: key}


def as_params(settings: dict[str, Any]) -> dict[str, str]:
    return {safe_key(key): str(value)[:LONGEST_VALUE] for key, value in settings.items()}


def _shortened(tags: dict[str, str]) -> dict[str, str]:
    return {key: value[:LONGEST_VALUE] for key, value in tags.items()}


def _write_files(folder: Path, files: dict[str, bytes]) -> None:
    for name, content in files.items():
        folder.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
