"""Work on a thread that never holds up the program's exit."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Generic, TypeVar

Value = TypeVar("Value")


class Background(Generic[Value]):
    def __init__(self, work: Callable[[], Value]) -> None:
        self._future: Future[Value] = Future()
        threading.Thread(target=self._run, args=(work,), daemon=True).start()

    def result(self, timeout: float | None = None) -> Value:
        return self._future.result(timeout)

    def _run(self, work: Callable[[], Value]) -> None:
        try:
            self._future.set_result(work())
        except BaseException as error:
            self._future.set_exception(error)
