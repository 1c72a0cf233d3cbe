"""What a study folder holds about its grid and each run. docs/study-folder.md gives the format."""

import time
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from cutexp.files.secrets import scrubbed
from cutexp.islands.flight import ActiveRun
from cutexp.problems.assessment import explain_closest
from cutexp.problems.problem import Problem
from cutexp.support.arrays import Floats, Ints


@dataclass(frozen=True)
class VariantEntry:
    problem: str  # its digest
    algorithm: str
    label: str
    settings: dict[str, Any]
    runs: dict[str, int]  # id: seed


@dataclass(frozen=True)
class Manifest:
    name: str
    description: str
    versions: dict[str, str]
    problems: dict[str, str]  # digest: label
    swept: list[str]
    variants: list[VariantEntry]

    @property
    def run_ids(self) -> list[str]:
        return [run for variant in self.variants for run in variant.runs]


def _nothing() -> Floats:
    return np.empty((0, 0))


@dataclass
class RunRecord:
    status: str  # ok, infeasible or failed
    message: str = ""  # a failed run's error, or the limits that the closest point breaks
    finished: float = field(default_factory=time.time)
    seconds: float = 0.0
    evaluations: int = 0
    non_finite: int = 0
    nodes: list[str] = field(default_factory=list)
    migrations: int = 0
    node_crossings: int = 0
    # The front, or for an infeasible run its closest point.
    values: Floats = field(default_factory=_nothing)
    outputs: Floats = field(default_factory=_nothing)
    objectives: Floats = field(default_factory=_nothing)  # all minimised
    marks: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    curve: Floats = field(default_factory=lambda: np.empty(0))  # hypervolume, or the least value


def record_of(flight: ActiveRun, problem: Problem) -> RunRecord:
    kept, outcome = flight.kept, flight.outcome
    record = RunRecord(
        "failed",
        scrubbed(flight.error),
        seconds=kept.seconds,
        evaluations=sum(flight.evaluations.values()),
        nodes=sorted(kept.nodes),
        migrations=kept.migrations,
        node_crossings=kept.crossings,
    )
    if outcome is None:
        return record
    points = outcome.front if len(outcome.front) else outcome.closest
    record.evaluations, record.non_finite = outcome.evaluations, outcome.non_finite
    record.values, record.outputs = problem.decode(points.points), points.outputs
    record.objectives = points.objectives
    record.marks, record.curve = np.array(flight.job.search.marks), outcome.curve
    record.status = "ok" if len(outcome.front) else "infeasible"
    if not len(outcome.front):
        record.message = explain_closest(problem, record.values, record.outputs)
    return record
