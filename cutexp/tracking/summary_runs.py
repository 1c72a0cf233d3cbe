"""MLflow runs that sum up many of a study's runs, and are replaced when those change."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from cutexp.files.digest import digest
from cutexp.tracking.direct import EndedRun, Point
from cutexp.tracking.logged_runs import STATE_TAG, LoggedRuns, as_params, now


@dataclass(frozen=True)
class SummaryRun:
    key: str
    name: str
    tags: dict[str, str]
    settings: dict[str, Any]
    points: list[Point]
    files: dict[str, bytes] = field(default_factory=dict)


def copy_summary_runs(runs: LoggedRuns, wanted: Iterable[SummaryRun]) -> None:
    """Afterwards these are the folder's only runs in the experiment."""
    keys = set()
    for one in wanted:
        keys.add(one.key)
        params = as_params(one.settings)
        tags = one.tags | {STATE_TAG: digest([one.points, one.tags, params])}
        same = [known for known in runs.by_key[one.key] if known.tags[STATE_TAG] == tags[STATE_TAG]]
        if logged := next((known for known in same if known.status == "FINISHED"), None):
            runs.claim(logged, one.name, tags)
        else:
            whole = EndedRun("FINISHED", now(), now(), one.points, params)
            logged = runs.add(one.key, one.name, tags, whole, one.files)
        runs.keep_only(one.key, logged)
    for key in runs.by_key.keys() - keys:
        runs.keep_only(key, None)
