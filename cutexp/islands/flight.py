"""A run under way, as the driver follows it.

Everything needed to go on is kept here, outside the workers: each island's last saved state, and
the migrants sent since the oldest of those. A lost island is opened from its saved state and
handed the same migrants again, so it retraces its path while the others wait or go on.
"""

from dataclasses import dataclass, field

from cutexp.islands.host import Job, Reply, Step
from cutexp.islands.island import Harvest
from cutexp.islands.outcome import Outcome, combine
from cutexp.pareto.population import Population


@dataclass
class Parcel:
    migrants: Population
    node: str  # that sent them


@dataclass
class Checkpoint:
    saved: dict[int, tuple[int, bytes]] = field(default_factory=dict)  # island: epoch, state
    mail: dict[int, dict[int, Parcel]] = field(default_factory=dict)  # epoch: sender: parcel
    harvests: dict[int, Harvest] = field(default_factory=dict)
    delivered: dict[int, int] = field(default_factory=dict)  # island: epochs counted below
    migrations: int = 0  # parcels that reached an island
    crossings: int = 0  # those of them that came from another node
    nodes: list[str] = field(default_factory=list)
    seconds: float = 0.0


class ActiveRun:
    def __init__(self, job: Job, checkpoint: Checkpoint | None, interval: float) -> None:
        self.job, self.kept = job, checkpoint or Checkpoint()
        self.islands = job.search.islands
        self.evaluations = dict.fromkeys(range(self.islands.count), 0)
        self.outcome: Outcome | None = None
        self.error = ""
        self.losses = 0  # workers that died under it since it last saved a state
        self.unwritten = False  # whether the checkpoint on disk is behind
        # The islands may share a worker, so together they may be only one interval ahead.
        self._save_after = interval / self.islands.count
        self._waiting: dict[int, tuple[int, str]] = {}  # island: its epoch and node

    @property
    def unfinished(self) -> list[int]:
        return [island for island in range(self.islands.count) if island not in self.kept.harvests]

    def opening(self, island: int) -> Step:
        self._waiting.pop(island, None)
        _, saved = self.kept.saved.get(island, (0, None))
        return Step(self.job.id, island, self.job, saved, self._save_after)

    def forget(self, island: int) -> None:
        """The island's worker is gone, so no step may be sent before it is opened again."""
        self._waiting.pop(island, None)

    def absorb(self, reply: Reply, node: str) -> list[Step]:
        """Take in a reply, and return the steps that it makes possible."""
        kept, island = self.kept, reply.island
        kept.seconds += reply.seconds
        if node not in kept.nodes:
            kept.nodes.append(node)
        self.error, self.outcome = reply.error, reply.outcome
        if reply.error:
            return []
        self.evaluations[island] = reply.evaluations
        if reply.saved:
            kept.saved[island] = (reply.epoch, reply.saved)
            self.losses, self.unwritten = 0, True
            self._drop_old_mail()
        if reply.harvest:
            kept.harvests[island] = reply.harvest
            self.unwritten |= bool(kept.saved)
            if len(kept.harvests) == self.islands.count:
                harvests = [kept.harvests[index] for index in sorted(kept.harvests)]
                self.outcome = combine(harvests, self.job.search, self.job.box)
        if reply.emigrants is not None:
            kept.mail.setdefault(reply.epoch, {})[island] = Parcel(reply.emigrants, node)
            self._waiting[island] = (reply.epoch, node)
            return self._deliveries()
        gone = reply.harvest or reply.outcome or reply.handed_over
        return [] if gone else [Step(self.job.id, island)]

    def _deliveries(self) -> list[Step]:
        kept, steps = self.kept, []
        for island, (epoch, node) in list(self._waiting.items()):
            sent, sources = kept.mail[epoch], self.islands.sources(island)
            if any(source not in sent for source in sources):
                continue
            del self._waiting[island]
            steps.append(Step(self.job.id, island, migrants=[sent[s].migrants for s in sources]))
            if epoch >= kept.delivered.get(island, 0):
                kept.delivered[island] = epoch + 1
                kept.migrations += len(sources)
                kept.crossings += sum(sent[source].node != node for source in sources)
        return steps

    def _drop_old_mail(self) -> None:
        kept = self.kept
        oldest = min(kept.saved.get(island, (0,))[0] for island in self.unfinished)
        kept.mail = {epoch: sent for epoch, sent in kept.mail.items() if epoch >= oldest}
