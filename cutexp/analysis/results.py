"""A study's runs, measured and ranked. Fronts are read one at a time, so memory stays flat."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from cutexp.analysis.measures import BEATEN, SUCCESS, Reference, final_measures, quality_name
from cutexp.analysis.pooled import basis_of, pool_fronts, records_of, with_known
from cutexp.islands.plan import curve_marks
from cutexp.solving.candidates import Candidates
from cutexp.study.basis import ScoringBasis
from cutexp.study.records import RunRecord, VariantEntry
from cutexp.study.store import Store
from cutexp.support.arrays import Floats, Ints

SIGNIFICANT_DIGITS = 7  # as the tables show; runs that agree this far are tied


@dataclass(frozen=True)
class RunResult:
    id: str
    seed: int
    status: str
    message: str
    seconds: float
    non_finite: int
    measures: dict[str, float]
    loss: float  # what runs are ranked by; inf unless its status is ok
    evaluations: int = 0
    stopped: str = ""
    failed_calls: int = 0


@dataclass
class VariantResult:
    entry: VariantEntry
    runs: list[RunResult] = field(default_factory=list)
    marks: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    curves: list[Floats] = field(default_factory=list)  # of the complete runs, at `marks`
    rank: int = 0

    @property
    def label(self) -> str:
        return self.entry.label

    @cached_property
    def losses(self) -> Floats:
        return np.array([run.loss for run in self.runs])

    def count(self, status: str) -> int:
        return sum(run.status == status for run in self.runs)

    def values(self, measure: str, worst: float = math.inf) -> Floats:
        """A partial run, or one without this measure, gets `worst`, so that it is not dropped."""
        known = ({} if run.status == "partial" else run.measures for run in self.runs)
        return np.array([measures.get(measure, worst) for measures in known])


@dataclass
class ProblemResult:
    basis: ScoringBasis
    reference: Reference
    pooled: Candidates
    variants: list[VariantResult]  # best first

    @property
    def label(self) -> str:
        return self.basis.problem.label

    @property
    def beaten_by(self) -> list[str]:
        """The variants with a run that is better than what was known before."""
        known = Reference.solved(self.basis)
        if known is None:
            return []
        its_own = self.reference.gap(np.array([known.quality]))[0]
        return [one.label for one in self.variants if (one.values("gap") < its_own - BEATEN).any()]

    def summary_rows(self) -> list[dict[str, Any]]:
        return [self._summary_row(variant) for variant in self.variants]

    def _summary_row(self, variant: VariantResult) -> dict[str, Any]:
        name, single = quality_name(self.basis), self.basis.box is None
        worst = math.inf * self.basis.problem.signs[0] if single else 0.0
        low, middle, high = quartiles(variant.values(name, worst))
        row = {"problem": self.label, "rank": variant.rank, "variant": variant.label}
        row |= {"algorithm": variant.entry.algorithm, "runs": len(variant.runs)}
        row |= {
            status: variant.count(status) for status in ("ok", "infeasible", "failed", "partial")
        }
        row |= {"measure": name, "median": middle, "q1": low, "q3": high}
        for measure in ("gap", "igd_plus", "epsilon", "epsilon_additive"):
            row[measure] = quartiles(variant.values(measure))[1]
        row["success_rate"] = float(np.mean(variant.values("gap") <= SUCCESS)) if single else None
        row["seconds"] = float(np.median([run.seconds for run in variant.runs]))
        row["reference"] = "solver" if self.reference.from_solver else "best of the runs"
        return {key: None if _is_unbounded(value) else value for key, value in row.items()}


def quartiles(values: Floats) -> Floats:
    """Along the first axis, as NumPy's, except that infinite values give inf rather than NaN."""
    ordered = np.sort(values, axis=0)
    places = np.array([0.25, 0.5, 0.75]) * (len(ordered) - 1)
    low, high = ordered[np.floor(places).astype(int)], ordered[np.ceil(places).astype(int)]
    share = (places % 1).reshape(-1, *[1] * (ordered.ndim - 1))
    with np.errstate(invalid="ignore"):
        between = low + share * (high - low)
    return np.where(np.isinf(low), low, np.where(np.isinf(high), high, between))


def measure_study(store: Store) -> list[ProblemResult]:
    return [_measure_problem(store, problem) for problem in store.manifest.problems]


def _measure_problem(store: Store, problem: str) -> ProblemResult:
    basis = basis_of(store, problem)
    pooled = pool_fronts(basis, records_of(store, problem))
    reference = Reference(basis, with_known(pooled, basis).front.objectives)
    variants = []
    for entry in store.manifest.variants:
        if entry.problem == problem:
            variants.append(variant := VariantResult(entry))
            for run, seed in entry.runs.items():
                if record := store.read_run(run):
                    _add_run(variant, run, seed, record, reference)
    variants = sorted((variant for variant in variants if variant.runs), key=_standing)
    for place, variant in enumerate(variants):
        tied = place and _standing(variant) == _standing(variants[place - 1])
        variant.rank = variants[place - 1].rank if tied else place + 1
    return ProblemResult(basis, reference, pooled, variants)


def _add_run(
    variant: VariantResult, run: str, seed: int, record: RunRecord, reference: Reference
) -> None:
    loss = math.inf
    if record.status == "ok":
        loss = -record.curve[-1] if reference.basis.box else record.curve[-1]
    variant.runs.append(
        RunResult(
            run,
            seed,
            record.status,
            record.message,
            record.seconds,
            record.non_finite,
            final_measures(record, reference.basis, reference),
            float(f"{loss:.{SIGNIFICANT_DIGITS}g}"),
            record.evaluations,
            record.stopped,
            record.failed_calls,
        )
    )
    if record.complete:
        variant.marks = np.array(curve_marks(variant.entry.settings["budget"]))
        variant.curves.append(record.curve_at(variant.marks))


def _standing(variant: VariantResult) -> tuple[float, float]:
    return float(quartiles(variant.losses)[1]), -variant.count("ok") / len(variant.runs)


def _is_unbounded(value: Any) -> bool:
    return isinstance(value, float) and not math.isfinite(value)
