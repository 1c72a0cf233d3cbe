"""MLflow's UI, on loopback."""

import http.client
import os
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress

import psutil

from cutexp.errors import InputError, StudyError, suggest
from cutexp.files.secrets import scrubbed
from cutexp.tracking.address import QUIET, database_file

HOST, USUAL_PORT = "127.0.0.1", 5000
START_SECONDS = 120


def experiment_ids(uri: str, name: str | None) -> dict[str, str]:
    """Names and ids, the newest first: of all experiments, or of the one called `name`."""
    path = database_file(uri)
    if path and not path.is_file():
        raise InputError(f"There is no {path}. Run a study in this folder first, or give --uri.")
    from cutexp.tracking.client import open_client

    try:
        client = open_client(uri)
        latest = {
            (one.name, one.experiment_id): runs[0].info.start_time
            for one in client.search_experiments()
            if (runs := client.search_runs([one.experiment_id], max_results=1))
        }
    except Exception as error:  # MLflow passes on its drivers' errors of every kind
        raise StudyError(
            scrubbed(f"MLflow at {uri} is not available: {str(error)[:200]}")
        ) from None
    found = dict(sorted(latest, key=lambda one: -latest[one]))
    if name is None:
        return found
    named = {
        title: found[title] for title in found if title.partition(" (")[0] == name or title == name
    }
    if not named:
        raise InputError(f"MLflow has no study '{name}'. {suggest(name, found)}")
    return named


@contextmanager
def serving(uri: str, port: int | None) -> Iterator[tuple[str, subprocess.Popen[bytes]]]:
    """The server's address once it answers, and its process."""
    port = _free_port(port)
    environment = os.environ | QUIET | {"MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false"}
    environment["MLFLOW_BACKEND_STORE_URI"] = uri  # not an argument, which others could read
    environment["PATH"] = ""  # where it finds `docker`, the server calls its daemon as it starts
    options = ["--host", HOST, "--port", str(port), "--workers", "1"]
    with tempfile.TemporaryFile() as output:
        server = subprocess.Popen(
            [sys.executable, "-m", "mlflow", "server", *options],
            stdout=output,
            stderr=output,
            env=environment,
        )
        try:
            deadline = time.monotonic() + START_SECONDS
            while not _answers(port):
                if server.poll() is not None or time.monotonic() > deadline:
                    output.seek(0)
                    said = output.read().decode(errors="replace").strip().rpartition("\n")[2]
                    raise StudyError(f"MLflow's server did not start: {scrubbed(said)}")
                time.sleep(0.2)
            yield f"http://{HOST}:{port}", server
        finally:
            with suppress(psutil.Error):
                for process in psutil.Process(server.pid).children(recursive=True):
                    with suppress(psutil.Error):
                        process.kill()
            server.kill()
            server.wait()


def _free_port(wanted: int | None) -> int:
    for port in (USUAL_PORT, 0) if wanted is None else (wanted,):
        with suppress(OSError, OverflowError), socket.create_server((HOST, port)) as probe:
            return int(probe.getsockname()[1])
    raise InputError(f"Port {wanted} is not free. Give another --port, or none.")


def _answers(port: int) -> bool:
    try:
        with closing(http.client.HTTPConnection(HOST, port, timeout=2)) as connection:
            connection.request("GET", "/health")
            return connection.getresponse().status == 200
    except (OSError, http.client.HTTPException):
        return False
