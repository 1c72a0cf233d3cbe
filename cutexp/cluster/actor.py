"""The long-lived actor that hosts islands."""

import os
import pickle
import socket

import ray
from threadpoolctl import threadpool_limits

from cutexp.cluster.privacy import ONE_THREAD
from cutexp.cluster.wire import dumps
from cutexp.islands.host import Host
from cutexp.support.startup import collect_garbage_less
from cutexp.version import fingerprint


class IslandHost:
    """Messages come pickled: Ray is slower on many small arrays, and makes them read-only."""

    def __init__(self) -> None:
        os.environ.update(ONE_THREAD)
        threadpool_limits(1)
        collect_garbage_less()
        self._host = Host(among_workers=True)

    def introduce(self) -> tuple[str, str]:
        """The package's version here, and a name for this node."""
        return (
            fingerprint(),
            f"{socket.gethostname()}/{ray.get_runtime_context().get_node_id()[:6]}",
        )

    def answer(self, call: bytes) -> bytes:
        return dumps(self._host.answer(pickle.loads(call)))
