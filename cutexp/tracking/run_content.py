"""What MLflow is given of each of a problem's runs."""

import math
from collections.abc import Iterable
from functools import cached_property
from typing import TYPE_CHECKING

from cutexp.analysis.measures import quality_name
from cutexp.study.basis import ScoringBasis
from cutexp.study.records import RunRecord
from cutexp.support.csv_text import csv_lines, csv_text
from cutexp.tracking.direct import Point

if TYPE_CHECKING:
    from cutexp.reporting.run_pictures import RunPictures

RELATIVE = ("gap", "igd_plus", "epsilon", "epsilon_additive")  # to the best of all runs


class RunContent:
    def __init__(self, basis: ScoringBasis) -> None:
        self._basis = basis

    @cached_property
    def box(self) -> dict[str, str]:
        problem, box = self._basis.problem, self._basis.box
        if box is None:
            return {}
        ends = zip(problem.objectives, problem.signs, box.ideal, box.nadir, strict=True)
        return {
            f"box.{name}": f"{sign * best:.8g} to {sign * worst:.8g}"
            for name, sign, best, worst in ends
        }

    def curve_points(self, curve: Iterable[tuple[int, float]]) -> list[Point]:
        """From evaluations and the hypervolume or least value, to the user's own sign."""
        name, sign = (
            quality_name(self._basis),
            1 if self._basis.box else self._basis.problem.signs[0],
        )
        return [(name, float(sign * value), step) for step, value in curve if math.isfinite(value)]

    def outcome(self, record: RunRecord) -> dict[str, float]:
        """The figures by which a logged run is known to be this one."""
        if record.status == "failed":
            return {}
        last = self._curve(record)[-1:]
        return {"evaluations": record.evaluations} | {key: value for key, value, _ in last}

    def metrics(self, record: RunRecord) -> list[Point]:
        """Only the curve has steps, which are evaluations."""
        if record.status == "failed":
            return []
        final = {"seconds": record.seconds, "evaluations": record.evaluations}
        final |= {"front_size": len(record.values) * record.has_front}
        final |= {"nodes": len(record.nodes), "migrations": record.migrations}
        final |= {"node_crossings": record.node_crossings, "non_finite": record.non_finite}
        final |= {"failed_calls": record.failed_calls} if record.failed_calls else {}
        return [*self._curve(record), *((key, float(value), 0) for key, value in final.items())]

    def files(self, record: RunRecord) -> dict[str, bytes]:
        if record.status == "failed":
            return {}
        columns = self._basis.problem.evaluator.table(record.values, record.outputs)
        table = csv_text([columns]) + csv_lines(list(columns.values()), len(record.values))
        if not record.has_front:
            return {"closest.csv": table.encode()}
        return {"front.csv": table.encode(), "front.png": self._pictures.png(record)}

    def _curve(self, record: RunRecord) -> list[Point]:
        return self.curve_points(zip(record.marks.tolist(), record.curve.tolist(), strict=True))

    @cached_property
    def _pictures(self) -> "RunPictures":
        from cutexp.reporting.run_pictures import RunPictures  # slow to import

        return RunPictures(self._basis)
