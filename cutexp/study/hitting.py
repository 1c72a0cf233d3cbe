"""When a run first reached a target."""

import re

import numpy as np

from cutexp.islands.stopping import TARGET
from cutexp.problems.problem import Problem
from cutexp.study.records import RunRecord
from cutexp.support.arrays import Floats


def progress_of(record: RunRecord, problem: Problem) -> tuple[Floats, Floats]:
    """Evaluations, and the least loss by then: the minimised value, or minus the hypervolume.

    Without a trace they are those of the curve's marks, so that a hit is seen late.
    """
    if record.trace is not None:
        return record.trace[:, 0], record.trace[:, 1]
    losses = record.curve if len(problem.objectives) == 1 else -record.curve
    return record.marks.astype(np.float64), np.minimum.accumulate(losses)


def hitting_times(record: RunRecord, problem: Problem, losses: Floats) -> Floats:
    """The evaluations after which each of these losses was reached; inf where it was not."""
    if record.status != "ok":
        return np.full(len(losses), np.inf)
    evaluations, reached = progress_of(record, problem)
    return np.append(evaluations, np.inf)[np.searchsorted(-reached, -losses)]


def time_to_target(record: RunRecord, problem: Problem, target: float | str) -> float:
    """The hitting time of a `stop.target`. Conditions are seen to hold as a generation ends."""
    if record.status != "ok":
        return np.inf
    if isinstance(target, str):
        if record.stopped == TARGET or _holds(record, problem, target):
            return record.evaluations
        return np.inf
    loss = target * problem.signs[0] if len(problem.objectives) == 1 else -target
    time = float(hitting_times(record, problem, np.array([loss]))[0])
    return min(time, record.evaluations) if record.stopped == TARGET else time


def _holds(record: RunRecord, problem: Problem, conditions: str) -> bool:
    """A run that meets them in its last generation is not marked as stopped."""
    parts = re.split(r"\band\b", conditions)
    limits = [limit for part in parts for limit in problem.scorer.read_limits(part, "stop.target")]
    return bool(
        (problem.evaluator.excess(limits, record.values, record.outputs) <= 0).all(axis=1).any()
    )
