"""Ctrl-C and SIGTERM, as one KeyboardInterrupt that is neither lost nor repeated."""

import math
import os
import signal
import sys
import threading
import time
from typing import Any

from cutexp.simulators.causes import raise_if_interrupted

CLEAN_UP_SECONDS = 10  # during which a second signal is ignored


class StopSignals:
    def __init__(self) -> None:
        self.number: int = signal.SIGINT
        self._raised = -math.inf

    def __enter__(self) -> None:
        self._handlers = {n: signal.signal(n, self._stop) for n in (signal.SIGINT, signal.SIGTERM)}
        self._hook, sys.unraisablehook = sys.unraisablehook, self._swallowed

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        sys.unraisablehook = self._hook
        for number, handler in self._handlers.items():
            signal.signal(number, handler)
        if error:
            raise_if_interrupted(error)

    def _stop(self, number: int, _: object) -> None:
        if time.monotonic() > self._raised + CLEAN_UP_SECONDS:
            self.number, self._raised = number, time.monotonic()
            raise KeyboardInterrupt

    def _swallowed(self, unraisable: Any) -> None:
        """Python drops an exception that is raised inside a finaliser or a callback from C."""
        if unraisable.exc_type is not KeyboardInterrupt:
            self._hook(unraisable)
            return
        self._raised = -math.inf
        threading.Timer(0.05, self._repeat).start()

    def _repeat(self) -> None:
        if sys.platform == "win32":  # where os.kill would end the process at once
            signal.raise_signal(self.number)
        else:
            os.kill(os.getpid(), self.number)
