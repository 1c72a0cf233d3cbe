"""A Gaussian process (Rasmussen and Williams 2006, chapter 2) that can expect a power law.

The covariance is signal² · Matérn 5/2, plus a constant, plus a linear trend. The *plain* form
models y. The *power* form models ln y over ln x, where that trend is a power law.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg import lapack
from scipy.spatial.distance import cdist

from cutexp.support.arrays import Flags, Floats, Ints
from cutexp.surrogate.stored import Form, Scale, StoredKriging
from cutexp.surrogate.threads import one_thread

CONSTANT = 4.0  # the prior variance of the mean, in standardised units
ROWS_AT_ONCE = 4_096  # bounds the memory of a prediction
_LARGEST_LOG = 700.0


@dataclass(frozen=True)
class Prediction:
    """A normal distribution a row: of ln y if `logged`, else of y."""

    mean: Floats
    deviation: Floats
    logged: bool

    @property
    def median(self) -> Floats:
        return self.at(0.0)

    def at(self, deviations: float | Floats) -> Floats:
        """The value of y so many deviations from the mean; ±1.645 gives a 90% interval."""
        value = self.mean + deviations * self.deviation
        return np.exp(np.minimum(value, _LARGEST_LOG)) if self.logged else value


@dataclass(frozen=True)
class Axes:
    """Maps each input's range to [-1/2, 1/2]. A category's code is kept, and only compared."""

    scales: tuple[Scale, ...]
    low: Floats
    high: Floats

    @cached_property
    def categories(self) -> Flags:
        return np.array([scale == "category" for scale in self.scales])

    def scaled(self, x: Floats) -> Floats:
        middle, span = self._middle_and_span
        return (self._logged(x) - middle) / span

    @cached_property
    def _logs(self) -> Flags:
        return np.array([scale == "log" for scale in self.scales])

    @cached_property
    def _middle_and_span(self) -> tuple[Floats, Floats]:
        low, high = self._logged(np.array([self.low, self.high]))
        span = np.where((high > low) & ~self.categories, high - low, 1.0)
        return np.where(self.categories, 0.0, (low + high) / 2), span

    def _logged(self, x: Floats) -> Floats:
        logged = np.array(x, np.float64)
        if self._logs.any():
            with np.errstate(divide="ignore", invalid="ignore"):
                np.log(logged, out=logged, where=self._logs)
        return logged


@dataclass(frozen=True)
class Kriging:
    """Get one from `fit_kriging` or `from_stored`. `StoredKriging` explains the fields."""

    form: Form
    axes: Axes
    centre: float
    spread: float
    lengths: Floats
    signal: float
    noise: float
    trend: float
    settings: Floats
    responses: Floats
    repeats: Ints
    misfit: float = math.nan  # the negative log posterior; comparable between forms

    @property
    def logged(self) -> bool:
        return self.form == "power"

    @property
    def scatter(self) -> float:
        """The deviation of one trial about the true value: of ln y if `logged`, else of y."""
        return self.noise * self.spread

    def median(self, x: Floats) -> Floats:
        """The best guess of y. A row's result does not depend on the other rows."""
        mean = np.concatenate([self._mean(self._covariance(z)) for z in self._blocks(x)])
        return Prediction(mean, np.zeros(len(x)), self.logged).median

    def predict(self, x: Floats, new_trial: bool = False) -> Prediction:
        """The true value at each row of `x`, or with `new_trial` what one trial would measure."""
        with one_thread():
            return self.predict_unguarded(x, new_trial)

    def predict_unguarded(self, x: Floats, new_trial: bool = False) -> Prediction:
        """`predict` for a loop that holds `one_thread` itself."""
        means, variances = [], []
        for z in self._blocks(x):
            covariance = self._covariance(z)
            explained = covariance @ self._whitening.T
            means.append(self._mean(covariance))
            variances.append(self._prior_variance(z) - np.einsum("ij,ij->i", explained, explained))
        return self._prediction(np.concatenate(means), np.concatenate(variances), new_trial)

    def leave_one_out(self, x: Floats, new_trial: bool = False) -> Prediction:
        """`predict`, but each row of `x` without the trials made at that very setting.

        In closed form (Rasmussen and Williams, equation 5.12), so the lengths, the signal and the
        noise stay those found with all trials. That flatters the model a little.
        """
        usual = self.predict(x)
        mean, variance = usual.mean.copy(), (usual.deviation / self.spread) ** 2
        precision = np.einsum("ij,ij->j", self._whitening, self._whitening)
        held = {tuple(setting): at for at, setting in enumerate(self.settings.tolist())}
        found = np.array([held.get(tuple(row), -1) for row in x.tolist()], np.int64)
        rows, at = found >= 0, found[found >= 0]
        mean[rows] = self.responses[at] - self.spread * self.weights[at] / precision[at]
        variance[rows] = 1 / precision[at] - self.noise**2 / self.repeats[at]
        return self._prediction(mean, variance, new_trial)

    def covariance(self, x: Floats) -> Floats:
        """Between each row of `x` and each of `settings`, in standardised units."""
        return self._covariance(self.axes.scaled(x))

    def believing(self, x: Floats) -> "Kriging":
        """As if trials at `x` had measured what is predicted (Ginsbourger and others 2010)."""
        return replace(
            self,
            settings=np.vstack((self.settings, x)),
            responses=np.concatenate((self.responses, self.predict(x).mean)),
            repeats=np.concatenate((self.repeats, np.ones(len(x), np.int64))),
        )

    def stored(self) -> StoredKriging:
        return StoredKriging(
            form=self.form,
            scales=list(self.axes.scales),
            low=self.axes.low.tolist(),
            high=self.axes.high.tolist(),
            centre=self.centre,
            spread=self.spread,
            lengths=self.lengths.tolist(),
            signal=self.signal,
            noise=self.noise,
            trend=self.trend,
            settings=self.settings.tolist(),
            responses=self.responses.tolist(),
            repeats=self.repeats.tolist(),
        )

    @classmethod
    def from_stored(cls, stored: StoredKriging) -> "Kriging":
        return cls(
            stored.form,
            Axes(tuple(stored.scales), np.array(stored.low), np.array(stored.high)),
            stored.centre,
            stored.spread,
            np.array(stored.lengths),
            stored.signal,
            stored.noise,
            stored.trend,
            np.array(stored.settings),
            np.array(stored.responses),
            np.array(stored.repeats, np.int64),
        )

    @cached_property
    def _tried(self) -> Floats:
        return self.axes.scaled(self.settings)

    @cached_property
    def _stretch(self) -> Floats:
        return np.where(self.axes.categories, 0.0, math.sqrt(5) / self.lengths)

    @cached_property
    def _whitening(self) -> Floats:
        """The inverse of the covariance's Cholesky factor."""
        covariance = self._covariance(self._tried) + np.diag(self.noise**2 / self.repeats)
        with one_thread():
            return lapack.dtrtri(cholesky(covariance), lower=True)[0]

    @cached_property
    def weights(self) -> Floats:
        """The mean is `centre + spread * covariance(x) @ weights`."""
        standard = (self.responses - self.centre) / self.spread
        return np.einsum("ij,i->j", self._whitening, (self._whitening * standard).sum(1))

    def _blocks(self, x: Floats) -> list[Floats]:
        z = self.axes.scaled(x)
        return [z[start : start + ROWS_AT_ONCE] for start in range(0, len(z) or 1, ROWS_AT_ONCE)]

    def _covariance(self, z: Floats) -> Floats:
        categories, stretch = self.axes.categories, self._stretch
        squared = cdist(z * stretch, self._tried * stretch, "sqeuclidean")
        for column in categories.nonzero()[0]:
            squared += (
                (z[:, column, None] != self._tried[:, column]) * 5 / self.lengths[column] ** 2
            )
        distance = np.sqrt(squared)
        covariance = np.exp(2 * math.log(self.signal) - distance)
        covariance *= 1 + distance + squared / 3
        covariance += CONSTANT
        if self.trend:
            covariance += self.trend**2 * trend_covariance(z, self._tried, categories)
        return covariance

    def _prior_variance(self, z: Floats) -> Floats:
        leverage = np.where(self.axes.categories, 0.25, z * z).sum(1)
        return self.signal**2 + CONSTANT + self.trend**2 * leverage

    def _mean(self, covariance: Floats) -> Floats:
        return self.centre + self.spread * (covariance * self.weights).sum(1)

    def _prediction(self, mean: Floats, variance: Floats, new_trial: bool) -> Prediction:
        variance = np.maximum(variance, 1e-14) + new_trial * self.noise**2
        return Prediction(mean, self.spread * np.sqrt(variance), self.logged)


def trend_covariance(z: Floats, others: Floats, categories: Flags) -> Floats:
    """A slope for each number, and an offset for each level of a category."""
    covariance = np.einsum("ik,kj->ij", z * ~categories, np.ascontiguousarray(others.T))
    for column in categories.nonzero()[0]:
        covariance += 0.25 * (z[:, column, None] == others[:, column])
    return covariance


def cholesky(covariance: Floats) -> Floats:
    """The lower factor. Adds to the diagonal what rounding errors make necessary."""
    factor, failed = lapack.dpotrf(covariance, lower=True)
    for exponent in range(-12, 1):
        if not failed:
            break
        jitter = np.diag(10.0**exponent * np.diag(covariance))
        factor, failed = lapack.dpotrf(covariance + jitter, lower=True)
    return factor
