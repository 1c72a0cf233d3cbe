"""How near a run came to the best known result."""

import math
from dataclasses import dataclass
from functools import cached_property

import moocore
import numpy as np

from cutexp.analysis.pooled import known_points
from cutexp.pareto.archive import front_of
from cutexp.pareto.indicators import quality
from cutexp.problems.sizes import unit_for
from cutexp.study.basis import ScoringBasis
from cutexp.study.records import RunRecord
from cutexp.support.arrays import Floats

SUCCESS = 1e-4  # the largest gap that counts as reaching the optimum
BEATEN = 1e-6  # a lead smaller than this is the solver's own rounding
DISTANCE_POINTS = 500  # of the reference front, for IGD+ and epsilon


@dataclass(frozen=True)
class Reference:
    basis: ScoringBasis
    objectives: Floats  # minimised; no rows if nothing feasible is known

    @classmethod
    def solved(cls, basis: ScoringBasis) -> "Reference | None":
        """What is known before any run."""
        known = known_points(basis)
        return cls(basis, known.objectives) if len(known) else None

    @property
    def independent(self) -> bool:
        """Whether it rests on more than the study's own runs."""
        return self.basis.best_known is not None

    @property
    def from_solver(self) -> bool:
        return self.independent and not self.basis.unsolved

    @cached_property
    def quality(self) -> float:
        return quality(self.objectives, self.basis.box)

    @cached_property
    def sample(self) -> Floats:
        """Points at even distances along the front."""
        box = self.basis.box
        if box is None or self.objectives.shape[1] != 2 or len(self.objectives) <= DISTANCE_POINTS:
            return self.objectives[front_of(self.objectives, DISTANCE_POINTS)]
        ordered = self.objectives[np.argsort(self.objectives[:, 0])]
        steps = np.linalg.norm(np.diff(box.scale(ordered), axis=0), axis=1)
        along = np.append(0, steps.cumsum())
        rows = np.searchsorted(along, np.linspace(0, along[-1], DISTANCE_POINTS))
        return ordered[np.unique(np.minimum(rows, len(ordered) - 1))]

    @property
    def description(self) -> str:
        if self.from_solver:
            return (
                "the best known, from the reference solver and all runs; it is not proven optimal"
            )
        if not self.basis.modelled:
            return "the best of the given results"
        sources = "a pilot search and all" if self.independent else "all this study's"
        why = self.basis.unsolved
        return f"the best of {sources} runs, as the reference solver does not apply ({why})"

    def gap(self, qualities: Floats) -> Floats:
        """The shortfall as a share of the best known value, or as it is where that is 0."""
        if not len(self.objectives):
            return np.full(len(qualities), math.inf)
        shortfall = self.quality - qualities if self.basis.box else qualities - self.quality
        return shortfall / self.unit

    def losses_at(self, gaps: Floats) -> Floats:
        """The minimised values, or minus the hypervolumes, that have these gaps."""
        if not len(self.objectives):
            return np.full(len(gaps), -math.inf)
        return (-self.quality if self.basis.box else self.quality) + gaps * self.unit

    def values_at(self, gaps: Floats) -> Floats:
        """The same in the user's own sign."""
        return self.losses_at(gaps) * (-1.0 if self.basis.box else self.basis.problem.signs[0])

    @cached_property
    def unit(self) -> float:
        """What a gap is a share of."""
        problem = self.basis.problem
        if self.basis.box:
            return self.quality or 1.0
        return unit_for(problem, problem.objectives[0], self.quality)

    def distances(self, front: Floats) -> dict[str, float]:
        """IGD+ and additive epsilon in the box, and multiplicative epsilon where signs allow it."""
        box = self.basis.box
        if box is None or not len(self.objectives):
            return {}
        own, best = box.scale(front), box.scale(self.sample)
        found = {
            "igd_plus": moocore.igd_plus(own, best),
            "epsilon_additive": moocore.epsilon_additive(own, best),
        }
        signs = self.basis.problem.signs
        own, best = front * signs, self.sample * signs
        if own.min() > 0 and best.min() > 1e-9 * best.max():
            found["epsilon"] = moocore.epsilon_mult(own, best, maximise=(signs < 0).tolist())
        return {name: float(value) for name, value in found.items()}


def quality_name(basis: ScoringBasis) -> str:
    return "hypervolume" if basis.box else "best"


def shown_curve(record: RunRecord, basis: ScoringBasis) -> Floats:
    """The quality so far, in the user's own sign."""
    return record.curve if basis.box else record.curve * basis.problem.signs[0]


def final_measures(
    record: RunRecord, basis: ScoringBasis, reference: Reference | None
) -> dict[str, float]:
    """Those of a run's figures that exist and are finite."""
    if record.status == "failed":
        return {}
    found = {quality_name(basis): float(shown_curve(record, basis)[-1])}
    if reference and record.status == "ok":
        found |= {"gap": float(reference.gap(record.curve[-1:])[0])}
        found |= reference.distances(record.objectives)
    return {name: value for name, value in found.items() if math.isfinite(value)}
