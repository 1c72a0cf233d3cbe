"""The calls whose outputs are known, found by their inputs."""

import hashlib
import math
from collections import deque
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from itertools import accumulate

import numpy as np

from cutexp.files.digest import digest
from cutexp.pareto.population import Population
from cutexp.problems.problem import Problem
from cutexp.simulators.failure import Failure
from cutexp.support.arrays import Floats, Points

MOST_RECENT = 32_768  # keys in a dictionary, which is quick but takes 150 bytes for each
FIRST_SAMPLED, LAST_SAMPLED = 300, 700
_PLAIN_KEY = 2  # inputs that are their own key; more are hashed to 96 bits


@dataclass
class Calls:
    """A row a call."""

    inputs: Floats
    outputs: Floats  # NaN where it failed
    seconds: Floats
    failures: dict[int, Failure] = field(default_factory=dict)
    shared_files: bool = False  # the function writes where other workers do

    def __len__(self) -> int:
        return len(self.seconds)

    @classmethod
    def together(cls, parts: Sequence["Calls"]) -> "Calls":
        starts = accumulate(map(len, parts), initial=0)
        return cls(
            np.concatenate([part.inputs for part in parts]),
            np.concatenate([part.outputs for part in parts]),
            np.concatenate([part.seconds for part in parts]),
            {
                start + row: failure
                for start, part in zip(starts, parts, strict=False)
                for row, failure in part.failures.items()
            },
            parts[-1].shared_files,
        )

    def take(self, rows: Sequence[int]) -> "Calls":
        if len(rows) == len(self):
            return self
        failures = {at: self.failures[row] for at, row in enumerate(rows) if row in self.failures}
        inputs, outputs = self.inputs[list(rows)], self.outputs[list(rows)]
        return Calls(inputs, outputs, self.seconds[list(rows)], failures, self.shared_files)


def calls_key(problem: Problem) -> str:
    """The same for all problems whose simulator gives the same outputs for the same inputs."""
    assert problem.spec.simulator is not None
    assert problem.code is not None
    section = problem.spec.simulator.digested | {
        "inputs": problem.evaluator.inputs,
        "timeout": None,
    }
    variables = map(problem.spec.variables.get, problem.evaluator.inputs)
    kinds = [(one.labels or one.type == "integer") if one else False for one in variables]
    return digest([problem.code.digest, section, kinds])


def keys_of(inputs: Floats) -> list[bytes]:
    rows = np.ascontiguousarray(inputs + 0.0)  # which turns -0 into 0
    keys = rows.view(f"V{8 * rows.shape[1]}").ravel().tolist()
    if rows.shape[1] <= _PLAIN_KEY:
        return keys
    return [hashlib.blake2s(key, digest_size=12).digest() for key in keys]


def scored_from(
    problem: Problem, points: Points, outputs: Floats, failed: Collection[int]
) -> Population:
    """The first points, as far as there are outputs. A failed call counts as undefined."""
    scored = problem.scorer.scored(points[: len(outputs)], outputs)
    if failed:  # a formula such as max(y, 0) would hide its NaN
        scored.objectives[list(failed)] = scored.violation[list(failed)] = math.inf
    return scored


class Sample:
    """The first calls and the latest, as rows of inputs and outputs, in which noise would show."""

    def __init__(self) -> None:
        self.first: list[Floats] = []
        self.last: deque[Floats] = deque()
        self.contradiction: tuple[Floats, Floats, Floats] | None = None  # inputs, and two outputs
        self._first_rows = self._last_rows = 0

    def add(self, calls: Calls) -> None:
        rows = np.concatenate((calls.inputs[-LAST_SAMPLED:], calls.outputs[-LAST_SAMPLED:]), axis=1)
        if self._first_rows < FIRST_SAMPLED:
            self.first.append(rows)
            self._first_rows += len(rows)
            return
        self.last.append(rows)
        self._last_rows += len(rows)
        while self._last_rows - len(self.last[0]) >= LAST_SAMPLED:
            self._last_rows -= len(self.last.popleft())


class CallTable:
    """Older keys move into a sorted array, so that a call takes little more than its numbers."""

    def __init__(self, outputs: int) -> None:
        self.failures: dict[bytes, str] = {}  # the message of each call that failed
        self.sample = Sample()
        self._width, self._count, self._outputs = outputs, 0, bytearray()
        self._recent: dict[bytes, int] = {}
        self._older, self._older_rows = np.empty(0, "S1"), np.empty(0, np.uint32)

    def __len__(self) -> int:
        return self._count

    def rows(self, keys: list[bytes]) -> list[int]:
        """Where each key's outputs are, or -1."""
        recent = self._recent
        rows = [recent.get(key, -1) for key in keys]
        if not len(self._older) or not keys:
            return rows
        wanted = np.frombuffer(b"".join(keys), self._older.dtype)
        places = np.minimum(self._older.searchsorted(wanted), len(self._older) - 1)
        return np.where(
            self._older[places] == wanted, self._older_rows[places], np.array(rows)
        ).tolist()

    def outputs(self, rows: Sequence[int]) -> Floats:
        return np.frombuffer(self._outputs).reshape(-1, self._width).take(rows, 0)

    def add(self, calls: Calls, keys: list[bytes]) -> None:
        """None of `keys` may be known, or stand twice."""
        self._recent.update(zip(keys, range(self._count, self._count + len(keys)), strict=True))
        self._count += len(keys)
        self._outputs += calls.outputs.tobytes()
        self.failures |= {keys[row]: failure.message for row, failure in calls.failures.items()}
        self.sample.add(calls)
        if len(self._recent) >= MOST_RECENT:
            self._sort_away()

    def add_new(self, calls: Calls) -> tuple[Calls, list[bytes]]:
        """Add those that are not known, and return them with their keys."""
        keys = keys_of(calls.inputs)
        rows = self.rows(keys)
        new = {key: at for at, key in enumerate(keys) if rows[at] < 0}
        if len(new) < len(keys):
            self._compare(calls, rows)
            new = dict(sorted(new.items(), key=lambda pair: pair[1]))
            calls = calls.take(list(new.values()))
        if new:
            self.add(calls, list(new))
        return calls, list(new)

    def _compare(self, calls: Calls, rows: list[int]) -> None:
        again = np.flatnonzero(np.array(rows) >= 0)
        before, now = self.outputs([rows[at] for at in again]), calls.outputs[again]
        with np.errstate(invalid="ignore"):
            differs = (np.abs(before - now) > 1e-6 * np.abs(before) + 1e-12).any(axis=1)
        for at in np.flatnonzero(differs)[:1]:
            self.sample.contradiction = (calls.inputs[again[at]], before[at], now[at])

    def _sort_away(self) -> None:
        keys = np.frombuffer(b"".join(self._recent), f"S{len(next(iter(self._recent)))}")
        rows, order = np.fromiter(self._recent.values(), np.uint32), keys.argsort()
        older = self._older.astype(keys.dtype, copy=False)
        places = older.searchsorted(keys[order])
        self._older = np.insert(older, places, keys[order])
        self._older_rows = np.insert(self._older_rows, places, rows[order])
        self._recent = {}
