"""Starts the process that writes to MLflow. Its imports take seconds, so it may go first."""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from cutexp.files.places import PACKAGE, cache_folder
from cutexp.support.processes import OWN_GROUP

_waiting: list[subprocess.Popen[str]] = []


@contextmanager
def writer_ahead() -> Iterator[None]:
    """Have one ready for a study that is conducted within this. It opens nothing until asked."""
    _waiting.append(writer())
    try:
        yield
    finally:
        while _waiting:
            with _waiting.pop() as unused:
                unused.kill()


def writer() -> subprocess.Popen[str]:
    if _waiting:
        return _waiting.pop()
    # -P and the path keep a user's own `random.py` in the current folder from being imported.
    path = [os.environ.get("PYTHONPATH", "")]
    path += [] if "site-packages" in PACKAGE.parts else [str(PACKAGE.parent)]
    environment = {"MPLCONFIGDIR": str(cache_folder() / "matplotlib"), **os.environ}
    environment |= {"PYTHONPATH": os.pathsep.join(filter(None, path))}
    environment |= {"OPENBLAS_NUM_THREADS": "1"}
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "cutexp.tracking.writer"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        encoding="utf-8",
        errors="replace",
        env=environment,
        **OWN_GROUP,  # Ctrl-C must not cut a run's logging in half
    )
