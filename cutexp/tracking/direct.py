"""Writes runs straight into a SQLite store. This imports no MLflow.

Through MLflow's client a run costs more than the search that made it. Tables that are not exactly
as known here, and runs and experiments that are not active, are left to the client.
"""

import sqlite3
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from weakref import finalize

from cutexp.tracking.database import LOCK_SECONDS

Point = tuple[str, float, int]  # a metric's key, value and step

_METRIC = "key, value, step, timestamp, is_nan, run_uuid"
_PAIR = "key, value, run_uuid"
_RUN = (
    "run_uuid, experiment_id, name, status, start_time, end_time, artifact_uri, lifecycle_stage, "
    "user_id, source_type, source_name, source_version, entry_point_name, deleted_time"
)
_TABLES = {
    "metrics": _METRIC,
    "latest_metrics": _METRIC,
    "params": _PAIR,
    "tags": _PAIR,
    "runs": _RUN,
}
_NEW_RUN = f"""
    INSERT INTO runs ({_RUN})
    SELECT ?, experiment_id, ?, ?, ?, ?, ?, 'active', 'unknown', 'UNKNOWN', '', '', '', NULL
    FROM experiments WHERE experiment_id = ? AND lifecycle_stage = 'active'
"""
_HISTORY = f"INSERT OR IGNORE INTO metrics ({_METRIC}) VALUES (?, ?, ?, ?, 0, ?)"
_LATEST = f"""
    INSERT INTO latest_metrics ({_METRIC}) VALUES (?, ?, ?, ?, 0, ?)
    ON CONFLICT (key, run_uuid) DO UPDATE
    SET value = excluded.value, step = excluded.step, timestamp = excluded.timestamp, is_nan = 0
    WHERE (excluded.step, excluded.timestamp, excluded.value) > (step, timestamp, value)
"""
_ACTIVE = "run_uuid = ? AND lifecycle_stage = 'active'"


@dataclass(frozen=True)
class EndedRun:
    status: str
    started: int  # in milliseconds
    ended: int
    points: Sequence[Point]
    params: Mapping[str, str]


class DirectWriter:
    """Values must be finite. Each method is one transaction, and says whether it wrote."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection = connection  # kept, since each new one reads the whole schema
        finalize(self, connection.close)

    @classmethod
    def of(cls, database: Path | None) -> "DirectWriter | None":
        if database is None:
            return None
        writer = cls(sqlite3.connect(database, timeout=LOCK_SECONDS, check_same_thread=False))
        known = all(writer._columns(table) == set(_TABLES[table].split(", ")) for table in _TABLES)
        return writer if known else None

    def add(
        self,
        run: str,
        experiment: str,
        name: str,
        artifacts: str,
        tags: Mapping[str, str],
        whole: EndedRun,
    ) -> bool:
        row = [run, name, whole.status, whole.started, whole.ended, artifacts, experiment]
        with self._connection as connection:
            if connection.execute(_NEW_RUN, row).rowcount != 1:
                return False
            self._put_pairs("tags", run, tags)
            self._put_pairs("params", run, whole.params)
            self._put_points(run, whole.points, whole.started)
        return True

    def log(
        self, points: Mapping[str, Sequence[Point]], time: int, params: Mapping[str, str]
    ) -> bool:
        """`points` are by run, and each of those runs gets the parameters."""
        with self._connection as connection:
            active = f"SELECT 1 FROM runs WHERE {_ACTIVE}"
            if not all(connection.execute(active, [run]).fetchall() for run in points):
                return False
            for run, own in points.items():
                self._put_pairs("params", run, params)
                self._put_points(run, own, time)
        return True

    def close(self, run: str, status: str, time: int) -> bool:
        with self._connection as connection:
            update = f"UPDATE runs SET status = ?, end_time = ? WHERE {_ACTIVE}"
            return connection.execute(update, [status, time, run]).rowcount == 1

    def _put_pairs(self, table: str, run: str, pairs: Mapping[str, str]) -> None:
        insert = f"INSERT OR REPLACE INTO {table} ({_PAIR}) VALUES (?, ?, ?)"
        self._connection.executemany(insert, [(*pair, run) for pair in pairs.items()])

    def _put_points(self, run: str, points: Sequence[Point], time: int) -> None:
        rows = [(key, float(value), int(step), time, run) for key, value, step in points]
        self._connection.executemany(_HISTORY, rows)
        latest = {row[0]: row for row in sorted(rows, key=lambda row: (row[2], row[1]))}
        self._connection.executemany(_LATEST, latest.values())

    def _columns(self, table: str) -> set[str]:
        return {row[1] for row in self._connection.execute(f"PRAGMA table_info({table})")}
