"""Watches a user's algorithm for what it prints, and for random numbers that no seed governs."""

import ast
import io
import logging
import random
import sys
from contextlib import suppress
from typing import Any

import numpy as np

from cutexp.files.code import Code
from cutexp.files.plain import for_terminal
from cutexp.islands.messages import Job, Reply

log = logging.getLogger(__name__)

WATCHED_CALLS = 100  # of each island. Reading the global generators costs as much as a call.
MOST_CHARACTERS = 20_000  # that one step passes on
MOST_LINES = 2_000  # that one command shows
UNSEEDED = (
    "draws random numbers that do not come from `rng`, so the same seed can give another result, "
    "and its runs cannot be repeated. Take all of them from `rng`."
)
_GENERATORS = ("default_rng", "RandomState", "Random", "SeedSequence", "PCG64")


class Witness:
    """A context for each call of the algorithm. With `capture`, it keeps what the call prints."""

    def __init__(self, capture: bool) -> None:
        self.unseeded = False
        self._calls = 0
        self._before: Any = None
        self._printed = io.StringIO() if capture else None

    def __enter__(self) -> None:
        self._calls += 1
        self._before = _global_generators() if self._calls <= WATCHED_CALLS else None
        if self._printed:
            self._streams = sys.stdout, sys.stderr
            sys.stdout = sys.stderr = self._printed

    def __exit__(self, *error: object) -> None:
        if self._printed:
            sys.stdout, sys.stderr = self._streams
        if self._before is not None and self._before != _global_generators():
            self.unseeded = True

    def take_printed(self) -> str:
        if not self._printed:
            return ""
        text = self._printed.getvalue()
        self._printed.seek(0)
        self._printed.truncate()
        return text if len(text) <= MOST_CHARACTERS else f"{text[:MOST_CHARACTERS]}\n[cut short]"


class Relay:
    """Tells the user what the witnesses have seen, from the driver."""

    def __init__(self) -> None:
        self._warned: set[str] = set()
        self._lines = 0

    def warn_unseeded(self, algorithm: str) -> None:
        if algorithm not in self._warned:
            self._warned.add(algorithm)
            log.warning("%s %s", algorithm, UNSEEDED)

    def pass_on(self, job: Job, reply: Reply) -> None:
        name = job.algorithms[reply.island % len(job.algorithms)].name
        if reply.unseeded:
            self.warn_unseeded(name)
        for line in reply.printed.splitlines():
            self._lines += 1
            if self._lines <= MOST_LINES:
                print(for_terminal(f"[{name}, seed {job.seed}] {line}"), file=sys.stderr)
            elif self._lines == MOST_LINES + 1:
                log.warning("Further printed lines are left out. cluster=none shows them all.")


def makes_unseeded_generator(code: Code) -> bool:
    """Whether the source calls `default_rng()` or the like with no seed, which no witness sees."""
    for content in (content for name, content in code.contents.items() if name.endswith(".py")):
        with suppress(SyntaxError, ValueError):
            for node in ast.walk(ast.parse(content)):
                if isinstance(node, ast.Call) and not node.args and not node.keywords:
                    name = getattr(node.func, "attr", None) or getattr(node.func, "id", "")
                    if name in _GENERATORS:
                        return True
    return False


def _global_generators() -> Any:
    numpy: Any = np.random.get_state(legacy=False)
    state = {key: np.asarray(value).tobytes() for key, value in numpy["state"].items()}
    return state, numpy.get("has_gauss"), random.getstate()
