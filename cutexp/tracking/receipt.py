"""Proof that a SQLite store already mirrors a study, which spares seconds of importing MLflow."""

import json
import sqlite3
from contextlib import closing
from dataclasses import asdict, dataclass
from pathlib import Path

from cutexp.files.atomic import write_whole
from cutexp.tracking.address import database_file

FILE = "mlflow.json"
_STATE = """
    SELECT e.name, e.creation_time, e.lifecycle_stage, COUNT(*), MAX(r.end_time)
    FROM experiments e JOIN runs r USING (experiment_id)
    WHERE experiment_id = ? AND r.lifecycle_stage = 'active' AND r.status != 'RUNNING'
"""


@dataclass(frozen=True)
class Logged:
    uri: str  # without any password
    experiment: str  # its id
    name: str


def keep_receipt(folder: Path, logged: Logged, stamp: str) -> None:
    if state := _experiment_state(logged):
        write_whole(folder / FILE, json.dumps([asdict(logged), stamp, state]))


def valid_receipt(folder: Path, uri: str, stamp: str) -> Logged | None:
    """Only if neither the study nor its experiment has changed since."""
    try:
        fields, stamped, state = json.loads((folder / FILE).read_bytes())
        logged = Logged(**fields)
    except (OSError, ValueError, TypeError):
        return None
    unchanged = (logged.uri, stamped) == (uri, stamp) and _experiment_state(logged) == state
    return logged if unchanged else None


def _experiment_state(logged: Logged) -> list[object] | None:
    path = database_file(logged.uri)
    if path is None:
        return None
    try:
        with closing(sqlite3.connect(f"{path.as_uri()}?mode=ro", uri=True)) as database:
            return list(database.execute(_STATE, [logged.experiment]).fetchone())
    except sqlite3.Error:  # should MLflow's tables change, it is asked the slow way
        return None
