"""The driver's end of the process that writes to MLflow. This imports no MLflow."""

import json
import logging
import os
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from cutexp.files.places import PACKAGE, cache_folder
from cutexp.files.secrets import scrubbed
from cutexp.tracking.receipt import Logged

log = logging.getLogger(__name__)

PARTING_SECONDS = 3  # for the run at hand, when the study is stopped


class Tracker:
    """With no address it does nothing."""

    def __init__(self, uri: str | None, folder: Path, new_runs: bool) -> None:
        self._uri, self._news = uri, dict[str, Any]()
        self.sent = self.copied = 0
        self._process: subprocess.Popen[str] | None = None
        self._stopping = False
        if uri is None:
            return
        # -P and the path keep a user's own `random.py` in the current folder from being imported.
        path = [os.environ.get("PYTHONPATH", "")]
        path += [] if "site-packages" in PACKAGE.parts else [str(PACKAGE.parent)]
        environment = {"MPLCONFIGDIR": str(cache_folder() / "matplotlib"), **os.environ}
        environment |= {"PYTHONPATH": os.pathsep.join(filter(None, path))}
        environment |= {"OPENBLAS_NUM_THREADS": "1"}
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "cutexp.tracking.writer"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            text=True,
            env=environment,
            start_new_session=True,  # Ctrl-C must not cut a run's logging in half
        )
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()
        self._send(uri=uri, folder=str(folder.resolve()), new_runs=new_runs)

    def __enter__(self) -> "Tracker":
        return self

    def __exit__(self, *error: object) -> None:
        self._stopping = True
        if self._process and self._process.stdin:
            with suppress(OSError):
                self._process.stdin.close()
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(PARTING_SECONDS if self.sent else 0)
            self._process.kill()
            self._process.wait()

    def copy(self, run: str) -> None:
        self.sent += 1
        self._send(run=run)

    def finish(self, state: str, waiting: Callable[[], None]) -> Logged | None:
        """Log the summary, and wait until MLflow has everything. None if it has not."""
        self._send(summary=state)
        while self._process and self._listener.is_alive():
            waiting()
            self._listener.join(0.1)
        if "experiment" not in self._news:
            return None
        return Logged(scrubbed(self._uri or ""), self._news["experiment"], self._news["name"])

    def _send(self, **request: Any) -> None:
        if self._process and self._process.stdin:
            with suppress(OSError):  # it has given up, and the listener says so
                self._process.stdin.write(json.dumps(request) + "\n")
                self._process.stdin.flush()

    def _listen(self) -> None:
        assert self._process is not None
        assert self._process.stdout is not None
        with self._process.stdout as lines:
            for line in lines:
                with suppress(ValueError, TypeError):  # a library may print something of its own
                    self._news |= json.loads(line)
                    self.copied += "copied" in line
                if "experiment" in self._news or "error" in self._news:
                    break
        if "experiment" not in self._news and not self._stopping:
            log.warning(
                "MLflow at %s is not available (%s). The study goes on; the same command later "
                "fills MLflow in.",
                scrubbed(self._uri or ""),
                self._news.get("error", "its writer ended"),
            )
