"""Fits each kind of model to a response, and picks one by cross-validation."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from cutexp.errors import InputError
from cutexp.fitting.candidate import Candidate, Printable, Score, predict, printed
from cutexp.fitting.genetic_programming import GeneticProgramming
from cutexp.fitting.observations import Observations
from cutexp.fitting.own_formula import fit_own
from cutexp.fitting.regression import Regression
from cutexp.problems.fitted_kriging import KrigingSum
from cutexp.support.arrays import Floats, Ints

REGRESSIONS = {
    "power": Regression(log_response=True, log_inputs=True),
    "linear": Regression(),
    "log-linear": Regression(log_response=True),
    "ridge": Regression(curved=True, shrunk=True),
    "power-ridge": Regression(curved=True, shrunk=True, log_response=True, log_inputs=True),
    "log-ridge": Regression(curved=True, shrunk=True, log_response=True),
    "quadratic": Regression(curved=True),
}
MODELS = ("own", *REGRESSIONS, "kriging", "gp")  # the simplest first
FOLDS = 10
MOST_FOR_LEAVE_ONE_OUT = 15  # settings; a small design cannot spare more than one
GP_FIRST_RUNS, GP_RUNS_IN_A_FOLD = 2, 3
# Among fewer settings, some formula always fits by luck. There, gp must be all but exact.
LEAST_FOR_GP, GP_EXACT = 20, 1 - 1e-6
# A less simple model must cut the error by this share; by less where more settings show less.
CLEARLY_BETTER, USUAL_SETTINGS = 0.05, 30
NEGATIVE_HANDICAP = 1.5  # on the error of a model that goes below 0 where no trial did
FLOOR = 0.1  # of the least value measured, where all are above 0
RESAMPLES = 400


@dataclass(frozen=True)
class Contest:
    data: Observations
    rows: Ints  # each trial's setting
    response: Floats
    seed: int = 0
    probes: Floats | None = None  # points all over the tried region
    own: str = ""
    starts: Mapping[str, float] = field(default_factory=dict)  # of the own formula's constants

    def candidates(
        self, models: Sequence[str], working: Callable[[str], None] = lambda _: None
    ) -> list[Candidate]:
        found: list[Candidate] = []
        for model in filter(self._suits, models):
            working(model)
            if model == "gp":
                found += self._evolved(found)
            else:
                found += self._scored(model, *self._fit(model))
        return found

    def winner(self, candidates: Sequence[Candidate]) -> Candidate:
        squares = self._squared_errors(candidates) @ self.data.counts
        return candidates[self._picks(candidates, squares[None])[0]]

    def score_with_choice(self, candidates: Sequence[Candidate]) -> Score:
        """The winner's cross-validated error, and what picking it adds (Tsamardinos et al. 2018).

        Each resample of the settings picks its winner, which is scored on the settings left out.
        """
        own, count = self.winner(candidates).cross_validated, len(self.data)
        squares, counts = self._squared_errors(candidates), self.data.counts
        rng, losses, left_out = np.random.default_rng(self.seed), np.zeros(count), np.zeros(count)
        for _ in range(RESAMPLES):
            drawn = np.bincount(rng.integers(count, size=count), minlength=count)
            pick = self._picks(candidates, (squares @ (drawn * counts))[None])[0]
            losses += np.where(drawn == 0, squares[pick], 0.0)
            left_out += drawn == 0
        between = np.mean((self.response - self.data.means[self.rows]) ** 2)
        squared = np.average(losses / np.maximum(left_out, 1), weights=counts) + between
        return Score.from_squared(max(float(squared), own.rmse**2), self.response)

    @property
    def floor(self) -> float | None:
        """No model predicts less, where no trial measured less than 0."""
        least = float(self.response.min())
        return float(f"{FLOOR * least:.2g}") if least >= 0 else None

    @property
    def _folds(self) -> Ints:
        count = len(self.data) if len(self.data) <= MOST_FOR_LEAVE_ONE_OUT else FOLDS
        return np.random.default_rng(self.seed).permutation(len(self.data)) % count

    def _suits(self, model: str) -> bool:
        if model not in REGRESSIONS:
            return model != "own" or bool(self.own)
        kind = REGRESSIONS[model]
        return kind.suits(self.data) and not (kind.log_response and self.response.min() <= 0)

    def _fit(self, model: str) -> tuple[Printable | KrigingSum, Floats]:
        if model == "own":
            return fit_own(self.own, self.starts, self.data, self._folds, self.seed)
        if model == "kriging":
            from cutexp.fitting.kriging import fit_kriging_sum  # slow to import

            return fit_kriging_sum(self.data, self.rows, self.response, self._folds)
        return REGRESSIONS[model].fit(self.data)

    def _evolved(self, rivals: list[Candidate]) -> list[Candidate]:
        """It costs more than all other models, so only a formula that would win gets every run."""
        data, folds = self.data, self._folds
        first = GeneticProgramming(runs=GP_FIRST_RUNS).fit(data, (self.seed, 0))
        fits = Score.of(self._values(first, data.settings), data.means).r2 > GP_EXACT
        if rivals and len(data) < LEAST_FOR_GP and not fits:
            return []
        brief = GeneticProgramming(runs=GP_RUNS_IN_A_FOLD if fits or not rivals else 1)
        held_out = np.empty(len(data))
        for fold in range(folds.max() + 1):
            partial = brief.fit(data.only(folds != fold), (self.seed, fold + 1))
            held_out[folds == fold] = self._values(partial, data.settings[folds == fold])
        found = self._scored("gp", first, held_out)
        if found and self.winner(rivals + found) is not found[0]:
            return found
        return self._scored("gp", GeneticProgramming().fit(data, (self.seed, 0)), held_out)

    def _values(self, model: Printable, settings: Floats) -> Floats:
        try:
            return predict(model.text(17), self.data.names, settings)
        except (InputError, KeyError):  # too long, or a coefficient has overflowed to `inf`
            return np.full(len(settings), np.inf)

    def _scored(
        self, name: str, model: Printable | KrigingSum, held_out: Floats
    ) -> list[Candidate]:
        """Nothing, for a model that is not finite all over the tried region."""
        data, floor = self.data, self.floor
        points = data.settings if self.probes is None else np.vstack((data.settings, self.probes))
        definition: str | KrigingSum
        if isinstance(model, KrigingSum):
            values = predict(model, data.names, points)
            definition = model if model.log else model.model_copy(update={"floor": floor})
        else:
            values = self._values(model, points)
            definition = printed(model, data) if np.isfinite(values).all() else ""
            if floor is not None and not (name in REGRESSIONS and REGRESSIONS[name].log_response):
                definition = f"max({floor:g}, {definition})"
        if not np.isfinite(values).all():
            return []
        fitted = predict(definition, data.names, data.settings)[self.rows]
        held_out = (held_out if floor is None else np.maximum(held_out, floor))[self.rows]
        scores = Score.of(fitted, self.response), Score.of(held_out, self.response)
        return [Candidate(name, definition, fitted, held_out, *scores, float(values.min()))]

    def _squared_errors(self, candidates: Sequence[Candidate]) -> Floats:
        """Against each setting's mean, since scatter between repeats would hide the differences."""
        first = np.unique(self.rows, return_index=True)[1]
        errors = np.array([one.held_out[first] for one in candidates]) - self.data.means
        return np.nan_to_num(errors, nan=math.inf).clip(-1e140, 1e140) ** 2

    def _picks(self, candidates: Sequence[Candidate], squares: Floats) -> Ints:
        """For each row of summed squares, the simplest model that is nearly the best."""
        negative = np.array([one.lowest < 0 < self.response.min() for one in candidates])
        exact = 1e-9 * self.response.var() * len(self.response)
        errors = np.sqrt(np.maximum(squares, exact)) * np.where(negative, NEGATIVE_HANDICAP, 1)
        margin = CLEARLY_BETTER * min(1.0, math.sqrt(USUAL_SETTINGS / len(self.data)))
        return ((1 - margin) * errors <= errors.min(axis=1, keepdims=True)).argmax(axis=1)
