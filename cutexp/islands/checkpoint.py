"""All that is needed to go on with a run."""

from dataclasses import dataclass, field

from cutexp.islands.harvest import Harvest
from cutexp.pareto.population import Population


@dataclass
class Parcel:
    migrants: Population
    node: str  # that sent them


@dataclass
class Checkpoint:
    saved: dict[int, tuple[int, bytes]] = field(default_factory=dict)  # island: epoch, state
    mail: dict[int, dict[int, Parcel]] = field(default_factory=dict)  # epoch: sender: parcel
    harvests: dict[int, Harvest] = field(default_factory=dict)  # of the finished islands
    delivered: dict[int, int] = field(default_factory=dict)  # island: epochs counted below
    migrations: int = 0  # parcels that reached an island
    crossings: int = 0  # those of them that came from another node
    nodes: list[str] = field(default_factory=list)
    seconds: float = 0.0  # of work, over all workers
    elapsed: float = 0.0  # on the clock, while any of them was at it
    unseeded: bool = False  # its algorithm drew from a global generator
