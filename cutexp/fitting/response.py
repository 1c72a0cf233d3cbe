"""A response's fit: its candidates, the one chosen, and how far that can be trusted."""

import itertools
from dataclasses import dataclass

import numpy as np

from cutexp.charts.chart import COLOURS, INK, Axis, Chart, Series
from cutexp.fitting.selection import Candidate, Score, predict, winner
from cutexp.fitting.trials import Column, Trials
from cutexp.problems.fitted import FittedModel
from cutexp.support.arrays import Flags, Floats

WORST = 1e300  # a problem file holds only finite numbers


@dataclass(frozen=True)
class Validation:
    measured: Floats
    predicted: Floats
    inside: Flags  # whether a row lies within the range of the trials

    @property
    def score(self) -> Score | None:
        return (
            Score.of(self.predicted[self.inside], self.measured[self.inside])
            if self.inside.any()
            else None
        )


@dataclass(frozen=True)
class ResponseFit:
    column: Column
    measured: Floats
    candidates: list[Candidate]
    validation: Validation | None = None

    @property
    def chosen(self) -> Candidate:
        return winner(self.candidates)

    @property
    def summary(self) -> FittedModel:
        return FittedModel(
            model=self.chosen.model,
            runs=len(self.measured),
            training_r2=_short(self.chosen.training.r2),
            cv_r2=_short(self.chosen.cross_validated.r2),
            cv_rmse=_short(self.chosen.cross_validated.rmse),
            column=self.column.header,
        )

    @property
    def figures(self) -> dict[str, float]:
        scores = {"training": self.chosen.training, "cv": self.chosen.cross_validated}
        for one in self.candidates:
            scores |= {
                f"{one.model}.training": one.training,
                f"{one.model}.cv": one.cross_validated,
            }
        if self.validation and self.validation.score:
            scores["validation"] = self.validation.score
        return {
            f"{name}_{kind}": value
            for name, score in scores.items()
            for kind, value in vars(score).items()
        }

    def warnings(self, trials: Trials) -> list[str]:
        name = self.column.name
        found = list(filter(None, [self.summary.caution(name)]))
        low, high = trials.settings.min(axis=0), trials.settings.max(axis=0)
        corners = np.array(list(itertools.islice(itertools.product((0, 1), repeat=len(low)), 4096)))
        shares = np.vstack((corners, np.random.default_rng(0).random((4096, len(low)))))
        least = predict(self.chosen.formula, trials.names, low + shares * (high - low)).min()
        if least < 0 < self.measured.min():
            found.append(
                f"The model of {name} falls to {least:.3g} within the bounds, though every "
                "trial is positive. Narrow the bounds, or try --model power."
            )
        return found

    def charts(self) -> list[Chart]:
        sets = [
            ("fitted", self.measured, self.chosen.fitted),
            ("cross-validated", self.measured, self.chosen.held_out),
        ]
        if held := self.validation:
            for name, rows in (("validation", held.inside), ("out of range", ~held.inside)):
                if rows.any():
                    sets.append((name, held.measured[rows], held.predicted[rows]))
        parity, residuals = [], []
        for (name, measured, predicted), colour in zip(sets, COLOURS, strict=False):
            parity.append(Series(name, "dots", measured, predicted, colour))
            residuals.append(Series(name, "dots", predicted, measured - predicted, colour))
        ends = np.array([self.measured.min(), self.measured.max()])
        parity.append(Series("", "dashed", ends, ends, INK))
        residuals.append(Series("", "dashed", ends, np.zeros(2), INK))
        title = f"{self.column.header}: {self.chosen.model}"
        return [
            Chart("parity", title, Axis("measured"), Axis("predicted"), parity, small=True),
            Chart(
                "residuals",
                title,
                Axis("predicted"),
                Axis("measured − predicted"),
                residuals,
                small=True,
            ),
        ]


def _short(value: float) -> float:
    return float(f"{min(max(value, -WORST), WORST):.5g}")
