"""Fits a kriging model: the posterior mode of its lengths, signal and noise, and its form."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.linalg import lapack
from scipy.optimize import minimize

from cutexp.errors import InputError
from cutexp.models.kriging.process import (
    CONSTANT,
    Axes,
    Form,
    Kriging,
    Scale,
    cholesky,
    trend_covariance,
)
from cutexp.problems.stored_kriging import MAX_POINTS
from cutexp.support.arrays import Floats, Ints

MAX_INPUTS = 50
# The prior's deviation of ln noise. Under the wide one, a few trials that agree pass for exact.
FIRM_NOISE_PRIOR, WIDE_NOISE_PRIOR = 0.6, 1.25
TUNED_SETTINGS = 150  # tuning costs their cube at every step
ITERATIONS = 25
TREND_PRIOR = (math.log(2.5), 0.75)  # tuned, since trials that crowd together shrink the spread
# The mean and deviation of the prior on ln signal. In the power form, the trend may do it all.
SIGNAL_PRIOR: dict[Form, tuple[float, float]] = {"plain": (0.0, 1.0), "power": (math.log(0.3), 2.0)}
USUAL_NOISE = 0.04  # of a measurement, as a share of its value


def forms_for(y: Floats) -> list[Form]:
    return ["plain", "power"] if np.all(y > 0) else ["plain"]


class Likelihood:
    """One form on one set of trials. Its hyperparameters: ln of lengths, trend, signal and noise.

    `measured` expects noise of a few per cent, and without it `y` may be exact. Trials with the
    same number in `groups` are pooled, by default those at one setting. Of more than `MAX_POINTS`
    groups, that many are kept, spread as widely as can be. `covariates` have a row for each group,
    and each adds a linear effect with a standard normal prior. Only `effects` tells of them.
    """

    def __init__(
        self,
        x: Floats,
        y: Floats,
        categorical: Sequence[bool] | None,
        form: Form,
        measured: bool,
        bounds: tuple[Floats, Floats] | None = None,
        logarithmic: Sequence[bool] | None = None,  # inputs on a log scale in either form
        noise_prior_width: float = FIRM_NOISE_PRIOR,
        groups: Ints | None = None,
        covariates: Floats | None = None,
    ) -> None:
        x, y = np.asarray(x, np.float64), np.asarray(y, np.float64)
        _check(x, y)
        self.form, self.axes = form, _axes(x, categorical, form, bounds, logarithmic)
        values = np.log(y) if form == "power" else y
        self.centre = float(values.mean())
        size = 1.0 if form == "power" else float(np.abs(y).mean()) or 1.0
        self.spread = max(float(values.std()), 1e-9 * size)
        group = np.unique(x, axis=0, return_inverse=True)[1] if groups is None else groups
        settings, repeats = x[np.unique(group, return_index=True)[1]], np.bincount(group)
        means = np.bincount(group, values) / repeats
        z = self.axes.scaled(settings)
        kept = _widely_spread(z, self.axes, MAX_POINTS)
        self.settings, self.responses, self.repeats = settings[kept], means[kept], repeats[kept]

        used = kept[:TUNED_SETTINGS]
        trials = np.isin(group, used)
        self._standard, self._repeats = (means[used] - self.centre) / self.spread, repeats[used]
        self._pure_error = float(((values - means[group])[trials] ** 2).sum()) / self.spread**2
        self._pure_count = int(trials.sum()) - len(used)
        # The change of variable, which makes the forms' likelihoods comparable.
        self._jacobian = trials.sum() * math.log(self.spread)
        self._jacobian += values[trials].sum() if form == "power" else 0.0
        self._loadings = (np.empty((len(z), 0)) if covariates is None else covariates)[
            used
        ] / self.spread
        self._level = CONSTANT + self._loadings @ self._loadings.T
        z, categories = z[used], self.axes.categories
        gaps = (z.T[:, :, None] - z.T[:, None, :]).reshape(z.shape[1], -1)
        self._squared_gaps = np.where(categories[:, None], gaps != 0, gaps**2)
        self._slopes = trend_covariance(z, z, categories) * (form == "power")

        width = x.shape[1]
        usual = min(max(USUAL_NOISE * size / self.spread, 0.005), 0.3)
        noise = (math.log(usual), noise_prior_width) if measured else (math.log(0.02), 2.5)
        priors = [(math.log(0.4 * math.sqrt(width)), 1.0)] * width
        priors += [TREND_PRIOR, SIGNAL_PRIOR[form], noise]
        self._prior_mean, self._prior_deviation = np.array(priors).T
        self._bounds = [(-3.0, 4.0)] * width + [(-3.0, 4.0), (-9.0, 3.0), (-8.0, 0.0)]

    def tuned(self, start: Floats | None = None) -> Floats:
        """The mode nearest to `start`; without one, the better of a smooth and a noisy start."""
        noisy = self._prior_mean + np.r_[np.zeros(len(self._bounds) - 2), -1.0, 1.0]
        starts = [self._prior_mean, np.minimum(noisy, np.array(self._bounds)[:, 1])]
        found = [
            minimize(
                self.negative_log_posterior,
                one,
                jac=True,
                method="L-BFGS-B",
                bounds=self._bounds,
                options={"maxiter": ITERATIONS, "ftol": 1e-5},
            )
            for one in (starts if start is None else [start])
        ]
        return min(found, key=lambda result: result.fun).x

    def model(self, parameters: Floats) -> Kriging:
        total = self.negative_log_posterior(parameters)[0] + self._jacobian
        *lengths, trend, signal, noise = np.exp(parameters).tolist()
        return Kriging(
            self.form,
            self.axes,
            self.centre,
            self.spread,
            np.array(lengths),
            signal,
            noise,
            trend * (self.form == "power"),
            self.settings,
            self.responses,
            self.repeats,
            float(total),
        )

    def effects(self, parameters: Floats) -> tuple[Floats, Floats, Floats]:
        """The covariates' posterior means and variances, and the leave-one-out errors, in σ."""
        self.negative_log_posterior(parameters)
        (precision, alpha), loadings = self._solved, self._loadings
        variances = 1 - np.einsum("ik,ij,jk->k", loadings, precision, loadings)
        return alpha @ loadings, variances.clip(0), alpha / np.sqrt(precision.diagonal())

    def negative_log_posterior(self, parameters: Floats) -> tuple[float, Floats]:
        """Its value and its gradient (Rasmussen and Williams 2006, equations 5.8 and 5.9)."""
        count = len(self._standard)
        weights, (trend, signal, noise) = np.exp(-2 * parameters[:-3]), np.exp(2 * parameters[-3:])
        squared = (weights @ self._squared_gaps).reshape(count, count)
        distance = np.sqrt(5 * squared)
        decay = signal * np.exp(-distance)
        slope = (1 + distance) * decay
        matern = slope + 5 / 3 * squared * decay
        covariance = matern + self._level + trend * self._slopes
        covariance.flat[:: count + 1] += noise / self._repeats
        factor = cholesky(covariance)
        whitening = lapack.dtrtri(factor, lower=True)[0]
        white = whitening @ self._standard
        alpha = white @ whitening
        self._solved = whitening.T @ whitening, alpha
        pull = self._solved[0] - np.outer(alpha, alpha)
        off = (parameters - self._prior_mean) / self._prior_deviation
        total = (white @ white + off @ off + self._pure_error / noise) / 2
        total += np.log(factor.diagonal()).sum() + self._pure_count * parameters[-1]
        gradient = off / self._prior_deviation
        gradient[:-3] += 5 / 6 * weights * (self._squared_gaps @ (pull * slope).ravel())
        gradient[-3] += trend * np.vdot(pull, self._slopes)
        gradient[-2] += np.vdot(pull, matern)
        gradient[-1] += noise * (pull.diagonal() / self._repeats).sum()
        gradient[-1] += self._pure_count - self._pure_error / noise
        return float(total), gradient


def _check(x: Floats, y: Floats) -> None:
    if x.ndim != 2 or y.shape != (len(x),) or not x.size:
        raise InputError("Kriging needs at least one trial, with its inputs and its response.")
    if x.shape[1] > MAX_INPUTS:
        raise InputError(f"Kriging takes at most {MAX_INPUTS} inputs, but there are {x.shape[1]}.")
    if not (np.all(np.abs(x) < 1e150) and np.all(np.abs(y) < 1e150)):
        raise InputError("Kriging needs finite numbers, below 1e150 in size.")


def _axes(
    x: Floats,
    categorical: Sequence[bool] | None,
    form: Form,
    bounds: tuple[Floats, Floats] | None,
    logarithmic: Sequence[bool] | None,
) -> Axes:
    low, high = x.min(0), x.max(0)
    if bounds is not None:
        low, high = np.minimum(low, bounds[0]), np.maximum(high, bounds[1])
    logs = (low > 0) & (form == "power" or (logarithmic is not None and np.array(logarithmic)))
    flags = [False] * x.shape[1] if categorical is None else categorical
    scales: list[Scale] = [
        "category" if category else "log" if log else "linear"
        for category, log in zip(flags, logs, strict=True)
    ]
    return Axes(tuple(scales), low, high)


def _widely_spread(z: Floats, axes: Axes, count: int) -> Ints:
    """Rows in an order in which each is the farthest from those before it, if there are many."""
    if len(z) <= TUNED_SETTINGS:
        return np.arange(len(z))
    rows, nearest = [0], np.full(len(z), np.inf)
    while len(rows) < min(count, len(z)):
        gaps = z - z[rows[-1]]
        nearest = np.minimum(nearest, np.where(axes.categories, gaps != 0, gaps**2).sum(1))
        nearest[rows[-1]] = -1.0
        rows.append(int(nearest.argmax()))
    return np.array(rows, np.int64)
