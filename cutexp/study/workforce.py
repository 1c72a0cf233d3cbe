"""A study's workers, which are started once for both its tuning and its runs."""

from collections.abc import Sequence
from contextlib import ExitStack, closing

from cutexp.islands.observer import Tolerances
from cutexp.islands.own_algorithms import Relay
from cutexp.islands.pool import InlinePool, Pool
from cutexp.islands.workers import demand_of
from cutexp.study.placement import settled
from cutexp.study.settings import Settings
from cutexp.study.variant import Variant
from cutexp.study.watch import Display


class Workforce:
    def __init__(self, settings: Settings, display: Display) -> None:
        self._cluster, self._display = settings.cluster, display
        self.allowed = Tolerances(
            settings.checkpoint_interval,
            settings.time_limit,
            settings.retries,
            settings.max_failed_calls,
        )
        self.relay = Relay()
        self._stack = ExitStack()
        self._pool: Pool | None = None
        self._on_ray = False

    def pool_for(self, runs: Sequence[tuple[Variant, int]]) -> Pool:
        """A pool that suits these runs. Once Ray is started, it serves all later ones too."""
        cluster = self._cluster if self._on_ray else settled(self._cluster, runs)
        if not self._on_ray and cluster.mode != "none" and runs:
            self.close()
            self._display.show("Starting Ray" if cluster.mode == "local" else "Joining the cluster")
            from cutexp.cluster.pool import ray_pool  # slow to import, and often not needed

            demand = sum(demand_of(one.job(seed, None), one.problem) for one, seed in runs)
            address = (cluster.address or "auto") if cluster.mode == "remote" else None
            self._pool = self._stack.enter_context(ray_pool(address, cluster.workers, demand))
            self._on_ray = True
        if self._pool is None:
            self._pool = self._stack.enter_context(closing(InlinePool()))
        return self._pool

    def close(self) -> None:
        self._pool, self._on_ray = None, False
        self._stack.close()
