"""What the terminal, the trial report and MLflow show of a response's fit."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from cutexp.charts.chart import COLOURS, INK, Axis, Chart, Series
from cutexp.fitting.page.content import FittedResponse
from cutexp.models.candidate import Candidate, Score
from cutexp.models.response import ResponseFit
from cutexp.models.sections import model_cautions, row_cautions
from cutexp.models.selection import AVERAGE
from cutexp.support.arrays import Flags, Floats
from cutexp.support.text_table import TextTable
from cutexp.support.wording import figure
from cutexp.trials.trials import BLOCK

SURPRISE = 2.0  # a validation error so many times the expected one earns a caution


@dataclass(frozen=True)
class Validation:
    measured: Floats
    predicted: Floats
    inside: Flags  # whether a row lies within the range of the trials
    lines: list[int]

    @property
    def score(self) -> Score | None:
        inside = self.inside
        return Score.of(self.predicted[inside], self.measured[inside]) if inside.any() else None


@dataclass(frozen=True)
class ReportedFit(ResponseFit):
    validation: Validation | None = None

    @property
    def weighted(self) -> list[tuple[Candidate, float]]:
        """Each candidate with its weight, and then their average, if that is the model."""
        average = [(self.chosen, 1.0)] * (self.chosen.model == AVERAGE)
        return [*zip(self.candidates, self.weights.tolist(), strict=True), *average]

    @property
    def figures(self) -> dict[str, float]:
        scores = dict(zip(("training", "cv"), self.scores(self.chosen), strict=True))
        for one in self.candidates:
            scores[f"{one.model}.training"], scores[f"{one.model}.cv"] = self.scores(one)
        scores["expected"] = self.score
        if self.validation and self.validation.score:
            scores["validation"] = self.validation.score
        return {f"{n}_{kind}": v for n, score in scores.items() for kind, v in vars(score).items()}

    @property
    def ranking(self) -> TextTable:
        rows = [
            [
                one.model,
                *(
                    text
                    for score in self.scores(one)
                    for text in (
                        figure(score.rmse, 3),
                        f"{score.r2:.4f}" if score.r2 > -99 else "< -99",
                    )
                ),
                "chosen" if one is self.chosen else f"{weight:.0%}" if weight else "",
            ]
            for one, weight in self.weighted
        ]
        return TextTable(
            ["model", "training RMSE", "R²", "cross-validated RMSE", "R²", "weight"], rows
        )

    @property
    def nearness(self) -> str:
        """How near the readable formula is to the average; empty where it is the model."""
        if self.chosen.model != AVERAGE:
            return ""
        (formula, gap), unit = self.readable, f" {self.column.unit}".rstrip()
        return (
            f"This is the {formula.model} model. In the tried region it lies "
            f"{figure(gap, 2)}{unit} from the average (RMS), which the cards use."
        )

    @cached_property
    def cautions(self) -> list[str]:
        return self._on_the_model() + row_cautions(self)

    def for_page(self, goal: Literal["minimize", "maximize"] | None) -> FittedResponse:
        held = self.validation
        return FittedResponse(
            self.column.name,
            self.column.unit,
            goal,
            self.trials.settings,
            self.measured,
            self.trials.lines.tolist(),
            self.chosen.model,
            self.predict,
            self.chosen.held_out[self.selection.data.groups],
            self.readable[0].formula,
            self.ranking,
            self._on_the_model(),
            (held.measured[held.inside], held.predicted[held.inside]) if held else None,
            self.suspects,
            self.score.rmse,
            self.nearness,
            self.correction.raw,
            self.trials.nuisances.get(BLOCK),
        )

    def charts(self) -> list[Chart]:
        groups = self.selection.data.groups
        sets = [
            ("fitted", self.measured, self.chosen.fitted[groups]),
            ("cross-validated", self.measured, self.chosen.held_out[groups]),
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
        title, misses = f"{self.column.header}: {self.chosen.model}", Axis("measured − predicted")
        return [
            Chart("parity", title, Axis("measured"), Axis("predicted"), parity, small=True),
            Chart("residuals", title, Axis("predicted"), misses, residuals, small=True),
        ]

    def _on_the_model(self) -> list[str]:
        found, checked = model_cautions(self), self.validation and self.validation.score
        if checked and checked.rmse > SURPRISE * self.score.rmse and checked.r2 < 1 - 1e-6:
            found.append(
                f"The model of {self.column.name} misses the validation rows by "
                f"{figure(checked.rmse, 2)}, where {figure(self.score.rmse, 2)} was expected. "
                "Its intervals are too narrow."
            )
        return found
