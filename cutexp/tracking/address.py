"""Which MLflow store is meant. This imports no MLflow."""

import os
from pathlib import Path

from cutexp.errors import InputError
from cutexp.files.secrets import scrubbed

SQLITE = "sqlite:///"
# MLflow reads these as it is imported. Left alone, it reports usage and fetches a catalog.
QUIET = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "DO_NOT_TRACK": "true",
    "MLFLOW_MODEL_CATALOG_URI": "",
    "MLFLOW_LOGGING_LEVEL": "ERROR",
}


def resolve(given: str | None) -> str:
    uri = given or os.environ.get("MLFLOW_TRACKING_URI") or f"{SQLITE}mlflow.db"
    if uri.startswith(SQLITE) or ("://" not in uri and uri.endswith((".db", ".sqlite"))):
        return SQLITE + str(Path(uri.removeprefix(SQLITE)).expanduser().resolve())
    if uri.startswith("file:") or ("://" not in uri and uri != "databricks"):
        raise InputError(
            f"mlflow.uri is '{scrubbed(uri)}', but MLflow needs a database or a server, "
            "such as sqlite:///mlflow.db or http://host:5000."
        )
    return uri


def database_file(uri: str) -> Path | None:
    return Path(uri.removeprefix(SQLITE)) if uri.startswith(SQLITE) else None


def is_server(uri: str) -> bool:
    return uri.startswith(("http://", "https://"))


def runs_link(server: str, experiment: str) -> str:
    """Without the last part, the page opens on a view that shows no runs."""
    base = scrubbed(server).rstrip("/")
    return f"{base}/#/experiments/{experiment}/runs?workflowType=machine_learning"
