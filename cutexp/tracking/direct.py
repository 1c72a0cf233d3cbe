"""Writes a run's figures straight into a SQLite store. This imports no MLflow.

Through MLflow's client they cost more than the search that made them. Tables that are not exactly
as known here, and runs that are not active, are left to the client.
"""

import sqlite3
from pathlib import Path

from cutexp.tracking.database import connected

Point = tuple[str, float, int]  # a metric's key, value and step

_METRIC = "key, value, step, timestamp, is_nan, run_uuid"
_TABLES = {"metrics": _METRIC, "latest_metrics": _METRIC, "params": "key, value, run_uuid"}
_HISTORY = f"INSERT OR IGNORE INTO metrics ({_METRIC}) VALUES (?, ?, ?, ?, 0, ?)"
_LATEST = f"""
    INSERT INTO latest_metrics ({_METRIC}) VALUES (?, ?, ?, ?, 0, ?)
    ON CONFLICT (key, run_uuid) DO UPDATE
    SET value = excluded.value, step = excluded.step, timestamp = excluded.timestamp, is_nan = 0
    WHERE (excluded.step, excluded.timestamp, excluded.value) > (step, timestamp, value)
"""
_PARAMS = "INSERT OR REPLACE INTO params (key, value, run_uuid) VALUES (?, ?, ?)"
_ACTIVE = "run_uuid = ? AND lifecycle_stage = 'active'"


class DirectWriter:
    def __init__(self, database: Path) -> None:
        self._database = database

    @classmethod
    def of(cls, database: Path | None) -> "DirectWriter | None":
        if database is None:
            return None
        with connected(database) as connection:
            known = all(
                _columns(connection, table) == set(columns.split(", "))
                for table, columns in _TABLES.items()
            )
        return cls(database) if known else None

    def log(self, run: str, points: list[Point], time: int, params: dict[str, str]) -> bool:
        """Values must be finite. False if nothing was written."""
        rows = [(key, float(value), int(step), time, run) for key, value, step in points]
        with connected(self._database) as connection:
            if not connection.execute(f"SELECT 1 FROM runs WHERE {_ACTIVE}", [run]).fetchall():
                return False
            connection.executemany(_HISTORY, rows)
            connection.executemany(_LATEST, rows)
            connection.executemany(_PARAMS, [(*pair, run) for pair in params.items()])
        return True

    def close(self, run: str, status: str, time: int) -> bool:
        with connected(self._database) as connection:
            update = f"UPDATE runs SET status = ?, end_time = ? WHERE {_ACTIVE}"
            return connection.execute(update, [status, time, run]).rowcount == 1


def _columns(connection: sqlite3.Connection, table: str) -> set[str]:
    return {row[1] for row in connection.execute(f"PRAGMA table_info({table})")}
