"""What MLflow is given of each of a problem's runs."""

import math
from functools import cached_property

from cutexp.analysis.measures import Reference, final_measures, quality_name, shown_curve
from cutexp.report.run_pictures import RunPictures
from cutexp.study.basis import ScoringBasis
from cutexp.study.records import RunRecord
from cutexp.support.csv_text import csv_lines, csv_text


class RunContent:
    def __init__(self, basis: ScoringBasis) -> None:
        self._basis, self._reference = basis, Reference.solved(basis)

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

    def metrics(self, record: RunRecord) -> list[tuple[str, float, int]]:
        """Key, value and step. Only the curve has steps, which are evaluations."""
        if record.status == "failed":
            return []  # they would stay beside those of its next try
        name, curve = quality_name(self._basis), shown_curve(record, self._basis)
        final = final_measures(record, self._basis, self._reference)
        final.pop(name, None)  # it is the curve's last point
        final |= {"seconds": record.seconds, "evaluations": record.evaluations}
        final |= {"front_size": len(record.values) * (record.status == "ok")}
        final |= {"nodes": len(record.nodes), "migrations": record.migrations}
        final |= {"node_crossings": record.node_crossings, "non_finite": record.non_finite}
        points = zip(curve.tolist(), record.marks.tolist(), strict=True)
        return [
            *((name, value, step) for value, step in points if math.isfinite(value)),
            *((key, float(value), 0) for key, value in final.items()),
        ]

    def files(self, record: RunRecord) -> dict[str, bytes]:
        if record.status == "failed":
            return {}
        columns = self._basis.problem.table(record.values, record.outputs)
        table = csv_text([columns]) + csv_lines(list(columns.values()), len(record.values))
        if record.status == "infeasible":
            return {"closest.csv": table.encode()}
        return {"front.csv": table.encode(), "front.png": self._pictures.png(record)}

    @cached_property
    def _pictures(self) -> RunPictures:
        return RunPictures(self._basis)
