"""A picture of each run's front, on axes that the runs of its problem share."""

from dataclasses import replace

import numpy as np

from cutexp.charts.chart import COLOURS, Axis, Chart, Series
from cutexp.charts.printed import Backdrop
from cutexp.reporting.front_charts import (
    LINES,
    evenly,
    front_chart,
    known_points,
    objective_titles,
    parallel_axes,
    parallel_lines,
)
from cutexp.study.basis import ScoringBasis
from cutexp.study.records import RunRecord
from cutexp.support.arrays import Floats

NAME = "this run"


class RunPictures:
    def __init__(self, basis: ScoringBasis) -> None:
        self._problem, box = basis.problem, basis.box
        titles = objective_titles(self._problem)
        if box is None:
            # One objective has one best point: the picture shows its settings within their ranges.
            samples = np.random.default_rng(0).random((256, len(self._problem.variables)))
            corners = self._problem.decode(np.vstack((samples, samples.round())))
            titles = self._problem.variables
        else:
            corners = np.array([box.ideal, box.nadir]) * self._problem.signs
        self._low, self._high = np.nanmin(corners, axis=0), np.nanmax(corners, axis=0)
        self._planar = len(self._problem.objectives) == 2
        self._chart = replace(self._background(basis, titles), small=True, height=400)
        self._backdrop = Backdrop(self._chart)

    def png(self, record: RunRecord) -> bytes:
        if len(self._problem.objectives) == 1:
            series = self._series(record.values)
        else:
            series = self._series(record.objectives * self._problem.signs)
        if not self._backdrop.holds(series):
            # Drawing anew is slow, so the axes widen with room to spare, and stay so.
            ends = (_widened(series.x, self._chart.x), _widened(series.y, self._chart.y))
            wider = Series("", "dots", ends[0] if self._planar else np.zeros(2), ends[1], "none")
            self._chart = replace(self._chart, series=[*self._chart.series, wider])
            self._backdrop = Backdrop(self._chart)
        return self._backdrop.png_with(series)

    def _series(self, table: Floats) -> Series:
        if self._planar:
            return Series(NAME, "dots", table[:, 0], table[:, 1], COLOURS[1])
        lines = parallel_lines(
            NAME, table[evenly(len(table), LINES)], self._low, self._high, COLOURS[1]
        )
        return replace(lines, style="linked") if len(table) == 1 else lines

    def _background(self, basis: ScoringBasis, titles: list[str]) -> Chart:
        corners, title = np.array([self._low, self._high]), self._problem.label
        # The corners are drawn in no colour, to leave room around the usual range.
        legend = self._series(corners[:0])
        if not self._planar:
            room = Series(
                "", "dots", np.array([0.0, len(titles) - 1]), np.array([-0.1, 1.3]), "none"
            )
            x, y = parallel_axes(titles, self._low, self._high)
            ticks = [
                tick.replace(": ", "\n") if len(titles) < 7 else tick.partition(":")[0]
                for tick in x.ticks or []
            ]
            return Chart("front", title, Axis("", ticks=ticks), y, [room, legend])
        x, y = (Axis.fitting(name, corners[:, at]) for at, name in enumerate(titles))
        corners[1] += 0.3 * (self._high - self._low)
        known = known_points(basis)
        series = front_chart(self._problem, known).series if known else []
        room = Series("", "dots", corners[:, 0], corners[:, 1], "none")
        return Chart("front", title, x, y, [*series, room, legend])


def _widened(values: Floats, axis: Axis) -> Floats:
    low, high = np.nanmin(values), np.nanmax(values)
    return np.array([low, high * 1.5 if axis.log else high + 0.1 * (high - low)])
