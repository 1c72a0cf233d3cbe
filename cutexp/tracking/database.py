"""A SQLite store as a file: made quickly, and kept whole when moved. This imports no MLflow."""

import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

ARTIFACTS = "mlartifacts"
KIND = "custom_model_development"  # MLflow's name for our kind of experiment
LOCK_SECONDS = 3  # the wait for another client; MLflow's own, with its retries, is minutes

# Another program may use a folder of the same name, and its experiments are left alone.
# A study's runs have our tags. A fit's have none, and a new experiment has no runs.
_OURS = f"""
    artifact_location LIKE 'file:%/{ARTIFACTS}' AND (
        experiment_id IN (
            SELECT experiment_id FROM runs JOIN tags USING (run_uuid) WHERE key = 'cutexp.run'
        )
        OR experiment_id IN (SELECT experiment_id FROM experiment_tags WHERE value = '{KIND}')
        AND (
            experiments.name GLOB '*_fit*' OR experiment_id NOT IN (SELECT experiment_id FROM runs)
        )
    )
"""
_STRAY_RUNS = f"""
    SELECT run_uuid, artifact_uri FROM runs JOIN experiments USING (experiment_id)
    WHERE {_OURS} AND substr(artifact_uri, 1, length(:root) + 1) != :root || '/'
"""


def artifact_root(database: Path) -> Path:
    return database.parent / ARTIFACTS


@contextmanager
def connected(database: Path) -> Iterator[sqlite3.Connection]:
    """One transaction."""
    with closing(sqlite3.connect(database, timeout=LOCK_SECONDS)) as connection, connection:
        yield connection


def tables_of(database: Path) -> set[str]:
    if not database.is_file():
        return set()
    with connected(database) as connection:
        return {name for (name,) in connection.execute("SELECT name FROM sqlite_master")}


def check_writable(database: Path) -> None:
    """Raises sqlite3.Error soon if another client holds it, even one that only reads."""
    if database.is_file():
        with connected(database) as connection:
            connection.execute("BEGIN EXCLUSIVE")


def personalize(empty: Path, database: Path) -> None:
    """Make a copy of an empty store look as if it had just been made at `database`."""
    now = round(1000 * time.time())
    with connected(empty) as connection:
        if connection.execute("PRAGMA quick_check").fetchone() != ("ok",):
            raise sqlite3.DatabaseError("damaged")
        connection.execute(
            "UPDATE experiments SET artifact_location = ?, creation_time = ?, last_update_time = ?",
            [f"{artifact_root(database).as_uri()}/0", now, now],
        )


def follow_move(database: Path) -> None:
    """MLflow stores artifacts' absolute paths. Point them to the folder beside the database."""
    if "runs" not in tables_of(database):  # another program's, to which MLflow adds its tables
        return
    folder = artifact_root(database)
    root = {"root": folder.as_uri()}
    with connected(database) as connection:
        moved = [
            (f"{root['root']}/{run}/artifacts", run)
            for run, old in connection.execute(_STRAY_RUNS, root).fetchall()
            # Where the database alone was moved, they are still at their old place.
            if (folder / run).is_dir() or not Path(url2pathname(urlsplit(old).path)).is_dir()
        ]
        elsewhere = f"{_OURS} AND artifact_location != :root"
        found = connection.execute(f"SELECT 1 FROM experiments WHERE {elsewhere}", root).fetchall()
        if not (moved or found):
            return
        try:
            connection.executemany("UPDATE runs SET artifact_uri = ? WHERE run_uuid = ?", moved)
            connection.execute(
                f"UPDATE experiments SET artifact_location = :root WHERE {elsewhere}", root
            )
        except sqlite3.OperationalError as error:
            if "readonly" not in str(error):  # an archive can still be looked at
                raise
