"""Opens an MLflow store, quietly and safely, and finds an experiment in it."""

import itertools
import os
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import quote

from filelock import FileLock

from cutexp.tracking.address import QUIET, SQLITE, database_file, is_server

os.environ.update(QUIET)
# A retried request could make a run twice, and a server that is down must not hold a study up.
os.environ.setdefault("MLFLOW_HTTP_REQUEST_MAX_RETRIES", "0")
os.environ.setdefault("MLFLOW_HTTP_REQUEST_TIMEOUT", "10")

from mlflow import MlflowClient
from mlflow.entities import Experiment, Run
from mlflow.exceptions import MlflowException

PAGE = 500


def open_client(uri: str) -> MlflowClient:
    path = database_file(uri)
    if path is None:
        return MlflowClient(uri)
    path.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(f"{path}.lock"):  # two creators at once would crash
        if not path.exists() or not path.stat().st_size:
            _create_database(path)
    return MlflowClient(_sqlite_uri(path))


def _sqlite_uri(path: Path) -> str:
    return SQLITE + quote(path.as_posix(), safe="/:")


def _create_database(path: Path) -> None:
    """Under another name at first, since MLflow cannot open a database that is half made."""
    from mlflow.store.tracking.sqlalchemy_store import SqlAlchemyStore

    unfinished = path.with_name(f"{path.name}.partial")
    for leftover in (unfinished, Path(f"{unfinished}-journal")):
        leftover.unlink(missing_ok=True)
    store = SqlAlchemyStore(_sqlite_uri(unfinished), _artifact_root(path).as_uri())
    store.engine.dispose()
    unfinished.replace(path)


def _artifact_root(database: Path) -> Path:
    return database.parent / "mlartifacts"


def find_experiment(client: MlflowClient, uri: str, name: str) -> Experiment:
    """A deleted experiment keeps its name, so the next one is `name (2)`."""
    for number in itertools.count(1):
        candidate = name if number == 1 else f"{name} ({number})"
        experiment = client.get_experiment_by_name(candidate) or _create(client, uri, candidate)
        if experiment.lifecycle_stage == "active":
            return experiment
    raise AssertionError("unreachable")


def _create(client: MlflowClient, uri: str, name: str) -> Experiment:
    location = None
    if not is_server(uri):
        location = _artifact_root(database_file(uri) or Path("mlflow.db").resolve()).as_uri()
    tags = {"mlflow.experimentKind": "custom_model_development"}
    try:
        return client.get_experiment(client.create_experiment(name, location, tags))
    except MlflowException:
        made_meanwhile = client.get_experiment_by_name(name)
        if made_meanwhile is None:
            raise
        return made_meanwhile


def all_runs(client: MlflowClient, experiment: str) -> Iterator[Run]:
    token = None
    while True:
        page = client.search_runs([experiment], max_results=PAGE, page_token=token)
        yield from page
        if not (token := page.token):
            return
