"""A response's fit: its candidates, the one chosen, and how far that can be trusted."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cutexp.charts.chart import COLOURS, INK, Axis, Chart, Series
from cutexp.fitting.candidate import Candidate, Score, predict
from cutexp.fitting.page.content import Factor, FittedResponse
from cutexp.fitting.prediction_error import prediction_error
from cutexp.fitting.region import Region
from cutexp.fitting.selection import REGRESSIONS, Contest
from cutexp.fitting.trials import Column
from cutexp.problems.fitted import WEAK_R2, FittedModel
from cutexp.support.arrays import Flags, Floats, Ints
from cutexp.support.text_table import TextTable
from cutexp.support.wording import figure, listed

WORST = 1e300  # a problem file holds only finite numbers
SURPRISE = 2.0  # a validation error so many times the expected one earns a caution
MOST_SUSPECTS = 3
MOST_SWINGS = 100  # settings at which an input is moved, to see whether it matters


@dataclass(frozen=True)
class Validation:
    measured: Floats
    predicted: Floats
    inside: Flags  # whether a row lies within the range of the trials
    lines: list[int]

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
    region: Region
    rows: Ints  # each reading's trial
    contest: Contest
    candidates: list[Candidate]
    validation: Validation | None = None

    @property
    def measured(self) -> Floats:
        return self.contest.response

    @cached_property
    def chosen(self) -> Candidate:
        return self.contest.winner(self.candidates)

    @cached_property
    def score(self) -> Score:
        """In new trials. Unlike the winner's own score, it allows for its having been picked."""
        return self.contest.score_with_choice(self.candidates)

    def predict(self, settings: Floats) -> Floats:
        trials = self.region.trials
        return predict(self.chosen.definition, trials.names, trials.marked(settings))

    @cached_property
    def idle(self) -> list[str]:
        """The inputs whose whole range moves the model by less than the trials can show."""
        trials, data = self.region.trials, self.contest.data
        if self.score.r2 < WEAK_R2:
            return []
        misses = self.chosen.held_out - data.means[self.contest.rows]
        # About two standard errors of a difference between two thirds of the settings.
        least = np.sqrt(np.mean(misses**2)) * min(1.0, 5 / np.sqrt(len(data)))
        least = max(least, 1e-3 * data.means.std())
        rng = np.random.default_rng(0)
        starts = rng.permutation(np.unique(trials.settings, axis=0))[:MOST_SWINGS]
        found = []
        for at, column in enumerate(trials.inputs):
            values = trials.settings[:, at]
            levels = np.linspace(values.min(), values.max(), len(column.labels) or 5)
            moved = np.repeat(starts, len(levels), axis=0)
            moved[:, at] = np.tile(levels, len(starts))
            swings = np.ptp(self.predict(moved).reshape(len(starts), -1), axis=1)
            if np.sqrt(np.mean(swings**2)) < least and column.name not in self.region.tied:
                found.append(column.name)
        return found

    @cached_property
    def summary(self) -> FittedModel:
        chosen, contest = self.chosen, self.contest
        flexible = None if chosen.model in REGRESSIONS else chosen.held_out
        return FittedModel(
            model=chosen.model,
            runs=len(self.measured),
            training_r2=_short(chosen.training.r2),
            cv_r2=_short(self.score.r2),
            cv_rmse=_short(self.score.rmse),
            column=self.column.header,
            idle=self.idle,
            floor=contest.floor,
            error=prediction_error(contest.data, contest.rows, self.measured, flexible),
            kriging=None if isinstance(chosen.definition, str) else chosen.definition,
        )

    @property
    def figures(self) -> dict[str, float]:
        scores = {"training": self.chosen.training, "cv": self.score}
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

    @property
    def ranking(self) -> TextTable:
        rows = [
            [
                one.model,
                *(
                    text
                    for score in (one.training, one.cross_validated)
                    for text in (
                        figure(score.rmse, 3),
                        f"{score.r2:.4f}" if score.r2 > -99 else "< -99",
                    )
                ),
                "chosen" if one is self.chosen else "",
            ]
            for one in self.candidates
        ]
        headers = ["model", "training RMSE", "R²", "cross-validated RMSE", "R²", ""]
        return TextTable(headers, rows, (0, 5))

    @property
    def factors(self) -> list[Factor]:
        return [Factor(one.name, one.unit, one.labels or None) for one in self.region.trials.inputs]

    @property
    def for_page(self) -> FittedResponse:
        trials, held = self.region.trials, self.validation
        return FittedResponse(
            self.column.name,
            self.column.unit,
            None,
            trials.settings[self.rows],
            self.measured,
            [trials.lines[row] for row in self.rows],
            self.chosen.model,
            self.predict,
            self.chosen.held_out,
            self.chosen.formula,
            self.ranking,
            self._on_the_model(),
            (held.measured[held.inside], held.predicted[held.inside]) if held else None,
            error=self.score.rmse,
        )

    @cached_property
    def cautions(self) -> list[str]:
        return self._on_the_model() + self._on_suspect_rows()

    def _on_suspect_rows(self) -> list[str]:
        from cutexp.fitting.page.suspects import find_suspects  # slow to import

        shown, found = self.for_page, []
        suspects = find_suspects(self.factors, shown) or []
        for one in suspects[:MOST_SUSPECTS]:
            lines = listed(list(dict.fromkeys(str(shown.lines[at]) for at in one.readings)))
            value = figure(self.measured[one.readings].mean())
            found.append(
                f"Check row {lines}: {self.column.name} is {value}, where about "
                f"{figure(one.expected, 3)} was expected. It is {one.reason}."
            )
        if len(suspects) > MOST_SUSPECTS:
            found.append(f"The trial report lists more suspect readings of {self.column.name}.")
        return found

    def _on_the_model(self) -> list[str]:
        name = self.column.name
        found = list(filter(None, [self.summary.caution(name)]))
        if self.chosen.lowest < 0 < self.measured.min():
            found.append(
                f"The model of {name} falls to {self.chosen.lowest:.3g} within the tried region, "
                f"though every trial is positive. It is held at {self.contest.floor:g} there, and "
                "its lowest values mean little."
            )
        checked = self.validation.score if self.validation else None
        if checked and checked.rmse > SURPRISE * self.score.rmse and checked.r2 < 1 - 1e-6:
            found.append(
                f"The model of {name} misses the validation rows by {figure(checked.rmse, 2)}, "
                f"where {figure(self.score.rmse, 2)} was expected. Its intervals are too narrow."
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
