"""A run under way, as the driver follows it.

Everything needed to go on is kept here, outside the workers: each island's last saved state, and
the migrants sent since the oldest of those. A lost island is opened from its saved state and
handed the same migrants again, so it retraces its path while the others wait or go on.
"""

import time
from collections import defaultdict
from collections.abc import Mapping

from cutexp.islands.checkpoint import Checkpoint, Parcel
from cutexp.islands.harvest import Harvest
from cutexp.islands.messages import Delivery, Job, Reply, Step
from cutexp.islands.outcome import Outcome, combine
from cutexp.islands.stopping import TARGET
from cutexp.islands.trace import Trace
from cutexp.pareto.population import Population


class ActiveRun:
    def __init__(self, job: Job, checkpoint: Checkpoint | None, interval: float) -> None:
        self.job, self.kept = job, checkpoint or Checkpoint()
        self.islands = job.search.islands
        self.seconds_before = (
            self.kept.seconds
        )  # of earlier commands, with time limits of their own
        self.evaluations = dict.fromkeys(range(self.islands.count), 0)
        self.evaluations |= {at: one.evaluations for at, one in self.kept.harvests.items()}
        self.so_far: dict[int, Harvest] = dict(self.kept.harvests)  # as each last reported it
        self.outcome: Outcome | None = None
        self.error = ""
        self.closing = False  # it starts nothing more, and ends when its calls under way have
        self.losses = 0  # workers that died under it since it last got further
        self.contained = False  # its function has to run in a child process
        self.direct: set[int] = set()  # islands that have passed the calls already on disk
        self.replays = 0  # generations that were answered from there
        self.unwritten = False  # whether the checkpoint on disk is behind
        self.news = 0  # counts what may have changed its best so far
        self.tasks = 0  # under way
        self._tasks_since = 0.0
        # The islands may share a worker, so together they may be only one interval ahead.
        self._save_after = interval / self.islands.count
        self._furthest: dict[int, int] = {}  # the evaluations of each island's saved state
        self._waiting: dict[int, tuple[int, str]] = {}  # island: its epoch and node
        # A sender, and those who wait for it, each with its place among their sources.
        self._awaited: dict[int, dict[int, int]] = defaultdict(dict)
        self._sources: dict[int, list[int]] = {}
        self._everyone: tuple[int, Population, list[int]] | None = None  # epoch, migrants, offsets

    @property
    def unfinished(self) -> list[int]:
        return [island for island in range(self.islands.count) if island not in self.kept.harvests]

    @property
    def elapsed(self) -> float:
        return self.kept.elapsed + (time.monotonic() - self._tasks_since if self.tasks else 0.0)

    @property
    def failed_calls(self) -> int:
        return len({key for found in self.so_far.values() for key in found.failed})

    def count_task(self, change: int) -> None:
        self.kept.elapsed, self._tasks_since = self.elapsed, time.monotonic()
        self.tasks += change

    def spent(self, seconds: float, node: str) -> None:
        self.kept.seconds += seconds
        self.news += 1
        if node not in self.kept.nodes:
            self.kept.nodes.append(node)

    def as_opening(self, step: Step) -> Step:
        """The same step, for a worker that does not hold the island."""
        _, step.saved = self.kept.saved.get(step.island, (0, None))
        step.job, step.save_after = self.job, self._save_after
        return step

    def forget(self, island: int) -> None:
        """The island's worker is gone, so no step may be sent before it is opened again."""
        self.direct.discard(island)
        if self._waiting.pop(island, None):
            for waiters in self._awaited.values():
                waiters.pop(island, None)

    def best_so_far(self, pending: Mapping[int, Population]) -> Outcome | None:
        """`pending` holds the points that are scored here and not yet known to their islands."""
        search, found = self.job.search, dict(self.so_far)
        for island, scored in pending.items():
            marks = [search.share(mark, island) for mark in search.marks]
            found[island] = found[island].extended(scored, [], marks, search.archive)
        if not any(one.evaluations for one in found.values()):
            return None
        nobody = next(iter(found.values())).archive.part(0, 0)
        harvests = [
            found.get(at) or Harvest(nobody, nobody, [], trace=Trace())
            for at in range(self.islands.count)
        ]
        return combine(harvests, search, self.job.box)

    def absorb(self, reply: Reply, node: str) -> list[Step]:
        """Take in a reply, and return the steps that it makes possible."""
        kept, island = self.kept, reply.island
        self.spent(reply.seconds, node)
        kept.unseeded |= reply.unseeded
        if found := reply.harvest or reply.so_far:
            self.so_far[island] = found
        self.error, self.outcome = self.error or reply.error, reply.outcome
        self.evaluations[island] = reply.evaluations
        if reply.error or reply.outcome:
            return []
        if reply.saved:
            kept.saved[island], self.unwritten = (reply.epoch, reply.saved), True
            if reply.evaluations > self._furthest.setdefault(island, reply.evaluations):
                self.losses, self._furthest[island] = 0, reply.evaluations
            self._drop_old_mail()
        if reply.harvest:
            kept.harvests[island] = reply.harvest
            self.unwritten |= bool(kept.saved)
            if len(kept.harvests) == self.islands.count:
                harvests = [kept.harvests[index] for index in sorted(kept.harvests)]
                self.outcome = combine(harvests, self.job.search, self.job.box)
            return self._deliveries(self._awaited.pop(island, {}))
        if reply.emigrants is not None:
            kept.mail.setdefault(reply.epoch, {})[island] = Parcel(reply.emigrants, node)
            self._waiting[island] = (reply.epoch, node)
            return self._deliveries(self._awaited.pop(island, {}) | {island: 0})
        return [] if reply.request is not None else [Step(self.job.id, island)]

    def _deliveries(self, woken: dict[int, int]) -> list[Step]:
        """Each island goes on through its sources from where it last had to wait."""
        steps, ended = [], self.kept.harvests
        for island, place in woken.items():
            if island not in self._sources:
                self._sources[island] = self.islands.sources(island)
            sent, sources = self.kept.mail[self._waiting[island][0]], self._sources[island]
            while place < len(sources) and (sources[place] in sent or sources[place] in ended):
                place += 1
            if place < len(sources):
                self._awaited[sources[place]][island] = place
            else:
                steps.append(Step(self.job.id, island, delivery=self._deliver(island, sources)))
        return steps

    def _deliver(self, island: int, sources: list[int]) -> Delivery:
        kept, (epoch, node) = self.kept, self._waiting.pop(island)
        sent = kept.mail[epoch]
        nodes = [sent[source].node for source in sources if source in sent]
        if epoch >= kept.delivered.get(island, 0):
            kept.delivered[island] = epoch + 1
            kept.migrations += len(nodes)
            kept.crossings += len(nodes) - nodes.count(node)
        stops = [kept.harvests[source].stopped for source in sources if source not in sent]
        if len(sources) == 1:
            return Delivery(self._parcel(epoch, sources[0]), on_target=TARGET in stops)
        if self._everyone is None or self._everyone[0] != epoch:
            parcels = [self._parcel(epoch, source) for source in range(self.islands.count)]
            offsets = [0]
            for parcel in parcels:
                offsets.append(offsets[-1] + len(parcel))
            self._everyone = (epoch, Population.together(parcels), offsets)
        _, everyone, offsets = self._everyone
        return Delivery(everyone, (offsets[island], offsets[island + 1]), TARGET in stops)

    def _parcel(self, epoch: int, source: int) -> Population:
        if source in self.kept.mail[epoch]:
            return self.kept.mail[epoch][source].migrants
        parcel = self.kept.harvests[source].last_parcel
        assert parcel is not None  # only an island that stopped early misses a migration
        return parcel

    def _drop_old_mail(self) -> None:
        kept = self.kept
        oldest = min(kept.saved.get(island, (0,))[0] for island in self.unfinished)
        kept.mail = {epoch: sent for epoch, sent in kept.mail.items() if epoch >= oldest}
