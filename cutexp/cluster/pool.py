"""The scheduler's workers, as Ray actors."""

import itertools
import os
import pickle
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any
from unittest.mock import patch

from cutexp.cluster.connection import local_ray, remote_ray  # isort: skip  # before Ray

import ray
from ray._private.utils import get_num_cpus
from ray.exceptions import RayError

from cutexp.cluster.actor import IslandHost
from cutexp.cluster.wire import dumps
from cutexp.errors import InputError, StudyError
from cutexp.islands.messages import Call
from cutexp.islands.pool import Answered, Event, Joined, Lost
from cutexp.version import fingerprint

GATHERING_SECONDS = 15  # the wait for the first workers, so that early runs spread over all
MOST_PENDING = 64  # actors beyond the cluster's CPUs: the demand that its autoscaler sees
MOST_FAILED_WAVES = 5  # of starts, with no answer from any worker between them


@dataclass
class _Actor:
    handle: Any
    wave: int
    node: str = ""  # empty until it has started
    calls: deque[Any] = field(default_factory=deque)


@contextmanager
def ray_pool(address: str | None, workers: int | None, demand: int) -> Iterator["RayPool"]:
    """Without an address, Ray is started here. `demand` is how many workers could be busy."""
    if address is None:
        workers = min(workers or usable_cpus(), demand)
    # Ray would tell of each dead worker on standard output. The scheduler deals with those.
    with (
        patch("ray._private.worker.print_to_stdstream"),
        local_ray(workers or 1) if address is None else remote_ray(address),
    ):
        pool = RayPool(workers)
        try:
            pool.gather(demand)
            yield pool
        finally:
            pool.close()


def usable_cpus() -> int:
    """Ray heeds a container's quota, but not the CPU affinity that `taskset` or SLURM sets."""
    cpus = int(get_num_cpus(override_docker_cpu_warning=True))
    if hasattr(os, "sched_getaffinity"):
        cpus = min(cpus, len(os.sched_getaffinity(0)))
    return max(1, cpus)


class RayPool:
    """Actors are never restarted by Ray, which would silently empty them. New ones are made."""

    def __init__(self, most: int | None) -> None:
        self._most = most
        self._actors: dict[int, _Actor] = {}
        self._numbers = itertools.count()
        self._class: Any = ray.remote(num_cpus=1, scheduling_strategy="SPREAD")(IslandHost)
        # A lost node fails all the starts that waited there, so they are counted by the wave.
        self._wave = self._last_answered_wave = 0

    def gather(self, demand: int) -> None:
        free = int(ray.available_resources().get("CPU", 0))
        deadline = time.monotonic() + GATHERING_SECONDS
        self.want(demand)
        while len(self.workers()) < min(free, len(self._actors)) and time.monotonic() < deadline:
            self.wait(0.2)
            self.want(demand)

    def workers(self) -> list[Joined]:
        return [Joined(number, actor.node) for number, actor in self._actors.items() if actor.node]

    def want(self, workers: int) -> None:
        pending = [number for number, actor in self._actors.items() if not actor.node]
        wanted = min(workers, self._most or len(self._actors) - len(pending) + MOST_PENDING)
        for _ in range(wanted - len(self._actors)):
            handle = self._class.remote()
            self._actors[next(self._numbers)] = _Actor(
                handle, self._wave, "", deque([handle.introduce.remote()])
            )
        while pending and len(self._actors) > wanted:
            self.dismiss(pending.pop())

    def send(self, worker: int, call: Call, seconds: float | None) -> None:
        actor = self._actors[worker]
        actor.calls.append(actor.handle.answer.remote(dumps(call)))

    def wait(self, seconds: float) -> list[Event]:
        oldest = {actor.calls[0]: number for number, actor in self._actors.items() if actor.calls}
        if not oldest:
            time.sleep(seconds)
            return []
        ready, rest = ray.wait(list(oldest), timeout=seconds)
        if ready and len(rest) > 1:
            ready += ray.wait(rest, num_returns=len(rest), timeout=0)[0]
        events = (self._collect(oldest[call]) for call in ready)
        return [event for event in events if event]

    def dismiss(self, worker: int) -> None:
        ray.kill(self._actors.pop(worker).handle)

    def close(self) -> None:
        for worker in list(self._actors):
            self.dismiss(worker)

    def _collect(self, worker: int) -> Event | None:
        actor = self._actors[worker]
        try:
            answer = ray.get(actor.calls.popleft())
        except RayError as error:
            self.dismiss(worker)
            if actor.node:
                return Lost(worker)
            self._failed_start(actor, error)
            return None
        self._last_answered_wave = self._wave
        if actor.node:
            return Answered(worker, pickle.loads(answer))
        version, actor.node = answer
        if version != fingerprint():
            raise InputError(
                f"The cluster's node {actor.node} has cutexp version {version}, and this machine "
                f"{fingerprint()}. Install the same on every node."
            )
        return Joined(worker, actor.node)

    def _failed_start(self, actor: _Actor, error: RayError) -> None:
        lines = str(error).strip().splitlines()
        cause = [line for line in lines if "actor never ran" not in line][-1].strip()
        if "ImportError" in str(error) or "ModuleNotFoundError" in str(error):
            raise InputError(
                f"A node of the cluster lacks this version of cutexp, {fingerprint()}. "
                f"Install the same on every node. It said: {cause}"
            )
        self._wave = max(self._wave, actor.wave + 1)
        if self._wave - self._last_answered_wave > MOST_FAILED_WAVES:
            raise StudyError(f"Ray's workers keep failing to start: {cause}")
