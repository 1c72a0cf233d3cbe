"""Time to a target: expected running times and their distribution, as COCO defines them."""

import math
from dataclasses import dataclass

import numpy as np

from cutexp.analysis.measures import SUCCESS, Reference
from cutexp.study.hitting import hitting_times, time_to_target
from cutexp.study.records import RunRecord, VariantEntry
from cutexp.support.arrays import Floats

STEPS_A_DECADE = 5
GRID_POINTS = 120
# The targets are gaps: with one objective from 100% to 0.0001%, and for fronts from 10% to 0.01%.
GAPS = 10 ** (-np.arange(6 * STEPS_A_DECADE + 1) / STEPS_A_DECADE)
FRONT_GAPS = GAPS[STEPS_A_DECADE : 4 * STEPS_A_DECADE + 1]


@dataclass(frozen=True)
class Runtimes:
    """One run's hitting times, in evaluations. A target that it missed has inf."""

    to_target: float  # its `stop.target`, or else a gap of 0.01%
    to_gaps: Floats
    spent: int  # a run that did not finish is charged its whole budget
    exact: bool  # or read from its curve, which sees a hit late


def target_gaps(reference: Reference) -> Floats:
    return FRONT_GAPS if reference.basis.box else GAPS


def runtimes_of(record: RunRecord, entry: VariantEntry, reference: Reference) -> Runtimes | None:
    """None for a result of which only the end is known."""
    if not record.has_curve:
        return None
    problem, target = reference.basis.problem, entry.settings.get("stop.target")
    losses = reference.losses_at(np.append(target_gaps(reference), SUCCESS))
    times = hitting_times(record, problem, losses)
    return Runtimes(
        float(times[-1]) if target is None else time_to_target(record, problem, target),
        times[:-1],
        record.evaluations if record.complete else entry.settings["budget"],
        record.trace is not None or record.status != "ok",
    )


def expected_running_time(times: Floats, spent: Floats) -> float:
    """All evaluations until each run hit the target or ended, divided by the number of hits."""
    hit = np.isfinite(times)
    return float(np.where(hit, times, spent).sum() / hit.sum()) if hit.any() else math.inf


def share_reached(runs: list[Runtimes], evaluations: Floats) -> Floats:
    """The empirical distribution: of all pairs of a run and a target, the share hit by then."""
    times = np.sort(np.concatenate([run.to_gaps for run in runs]))
    return np.searchsorted(times, evaluations, "right") / len(times)


def evaluation_grid(most: int) -> Floats:
    """Where a distribution is drawn."""
    return np.unique(np.geomspace(1, max(most, 1), GRID_POINTS).round())
