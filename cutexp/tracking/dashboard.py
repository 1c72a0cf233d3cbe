"""MLflow's UI, on loopback."""

import http.client
import json
import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

from cutexp.errors import InputError, StudyError, suggest
from cutexp.files.secrets import scrubbed
from cutexp.tracking.address import MEDIANS, QUIET, RACES, database_file, for_mlflow
from cutexp.tracking.faults import lasting_fault, reason_of
from cutexp.tracking.last_logged import place_of
from cutexp.tracking.views import RANKING_TAG, VIEW_TAG, folder_key

HOST, USUAL_PORT = "127.0.0.1", 5000
START_SECONDS = 120


@dataclass(frozen=True)
class Page:
    title: str
    experiment: str  # its id
    view: str
    folder: str = ""  # its key


def find_pages(uri: str, name: str | None, folder: Path | None = None) -> list[Page]:
    """Of all studies, the newest first, or of the one called `name`, or of its one `folder`."""
    path = database_file(uri)
    if path and not path.is_file():
        raise InputError(f"There is no {path}. Run a study in this folder first, or give --uri.")
    from cutexp.tracking.client import open_client

    try:
        client = open_client(uri)
        latest = [
            (runs[0].info.start_time, one)
            for one in client.search_experiments()
            if MEDIANS not in one.name
            and RACES not in one.name
            and (runs := client.search_runs([one.experiment_id], max_results=1))
        ]
    except Exception as error:  # MLflow passes on its drivers' errors of every kind
        reason = lasting_fault(error) or reason_of(error)
        raise StudyError(f"MLflow at {scrubbed(uri)} is not available: {reason}.") from None
    found = [one for _, one in sorted(latest, key=lambda pair: -pair[0])]
    named = [one for one in found if name in (None, one.name, one.name.partition(" (")[0])]
    if name and not named:
        known = (one.name for one in found)
        raise InputError(f"MLflow has no study '{name}'. {suggest(name, known)}")
    pages = [page for one in named for page in _pages(one.name, one.experiment_id, one.tags)]
    own = folder and folder_key(place_of(folder, uri))
    return [page for page in pages if page.folder == own] or pages


def _pages(name: str, experiment: str, tags: dict[str, str]) -> list[Page]:
    """One for each study folder that logs to it: the variants' ranking, or else its runs."""
    views = {
        found[1]: json.loads(view).get("name", "")
        for key, view in sorted(tags.items())
        if (found := re.fullmatch(rf"{VIEW_TAG}([0-9a-f]{{8}})", key))
    }
    pages = []
    for key, place in views.items():
        shown, _, view = (tags.get(RANKING_TAG + key) or f"{experiment} {key}").partition(" ")
        pages.append(Page(f"{name} in {place}" if len(views) > 1 else name, shown, view, key))
    return pages or [Page(name, experiment, "")]


@contextmanager
def serving(uri: str, port: int | None) -> Iterator[tuple[str, subprocess.Popen[bytes]]]:
    """The server's address once it answers, and its process."""
    port = _free_port(port)
    environment = os.environ | QUIET | {"MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false"}
    environment["MLFLOW_BACKEND_STORE_URI"] = for_mlflow(uri)  # others could read an argument
    # Where it finds `docker`, the server calls its daemon as it starts. Python may need the rest.
    folders = environment.get("PATH", "").split(os.pathsep)
    kept = (folder for folder in folders if folder and not shutil.which("docker", path=folder))
    environment["PATH"] = os.pathsep.join(kept) if os.name == "nt" else ""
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
