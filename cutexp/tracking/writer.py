"""The process that writes to MLflow, so that neither its cost nor its faults reach the study.

It reads lines of JSON: first the store's address and the study's folder, then runs to copy.
When its input ends, as it does if the driver dies, it completes the run at hand and leaves.
"""

import json
import logging
import os
import queue
import sys
import threading
import time
from importlib import import_module
from pathlib import Path
from typing import Any

from filelock import FileLock

from cutexp.files.secrets import scrubbed
from cutexp.support.startup import collect_garbage_less

ATTEMPTS = 3


def main() -> None:
    requests: queue.SimpleQueue[dict[str, Any] | None] = queue.SimpleQueue()
    dismissed = threading.Event()

    def listen() -> None:
        for line in sys.stdin:
            if line.endswith("\n"):
                requests.put(json.loads(line))
        dismissed.set()
        requests.put(None)

    threading.Thread(target=listen, daemon=True).start()
    logging.disable()
    collect_garbage_less()
    from cutexp.study.store import Store
    from cutexp.tracking.mirror import Mirror

    if (opening := requests.get()) is None:
        return
    if opening["new_runs"]:
        import_module("cutexp.tracking.run_content")  # now, while the workers start
    store, mirror = Store(Path(opening["folder"])), None
    # The writer of a driver that was just killed may still be at its last run.
    with FileLock(store.folder / ".mlflow.lock"):
        request: dict[str, Any] | None = {}
        while request is not None and not dismissed.is_set():
            for attempt in range(1, ATTEMPTS + 1):
                try:
                    mirror = mirror or Mirror(opening["uri"], store)
                    _serve(request, mirror)
                    break
                except Exception as error:  # MLflow passes on its drivers' errors of every kind
                    mirror = None  # what it knows of MLflow's runs may be wrong now
                    if attempt == ATTEMPTS or dismissed.is_set():
                        _tell(error=_reason(error))
                        return
                    time.sleep(0.5)
            if "summary" in request:
                return
            request = requests.get()


def _serve(request: dict[str, Any], mirror: Any) -> None:
    if "run" in request:
        mirror.copy_run(request["run"])
        _tell(copied=True)
    elif "summary" in request:
        mirror.copy_summary(request["summary"])
        _tell(experiment=mirror.experiment.experiment_id, name=mirror.experiment.name)


def _reason(error: BaseException) -> str:
    while cause := error.__cause__ or error.__context__:
        error = cause
    return scrubbed(" ".join(str(error).split()))[:200] or type(error).__name__


def _tell(**news: Any) -> None:
    try:
        print(json.dumps(news), flush=True)
    except BrokenPipeError:
        sys.exit()


if __name__ == "__main__":
    main()
    os._exit(0)  # all is committed, and unloading MLflow takes a second
