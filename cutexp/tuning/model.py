"""A Gaussian process that predicts a candidate's score from its settings.

It is refitted after every round of runs that take milliseconds each, so its hyperparameters get a
few gradient steps from where they were, and not a search of their own.
"""

import numpy as np
from numpy.random import Generator
from scipy.linalg import lapack

from cutexp.support.arrays import Floats, Ints, Points

FIRST_LENGTH, FIRST_NOISE = 0.5, 0.3  # the prior's medians, with scores of unit variance
PRIOR_DEVIATION = 1.2  # of each hyperparameter's logarithm
LEAST_NOISE = 0.01
FIRST_STEP = 0.4
SAMPLES = 200  # for the settings' effects


class ScoreModel:
    """A squared-exponential kernel with a length for each setting (Rasmussen and Williams 2006)."""

    def __init__(self, settings: int) -> None:
        self._prior = np.log([*[FIRST_LENGTH] * settings, FIRST_NOISE])
        self._logs = self._prior.copy()  # of the lengths, and of one run's noise variance

    def fit(self, points: Points, scores: Floats, counts: Ints, steps: int) -> None:
        """Each score is a mean over `counts` runs. The steps follow Rprop (Riedmiller 1994)."""
        self._points, self._mean = points, float(scores.mean())
        self._scores = scores - self._mean
        sizes, last = np.full(len(self._logs), FIRST_STEP), np.zeros(len(self._logs))
        for _ in range(steps):
            covariance = self._solve(counts)
            # The gradient of the log marginal likelihood is their equation 5.9.
            outer = np.outer(self._weights, self._weights) - self._inverse
            pairs = outer * covariance
            spreads = pairs.sum(axis=1) @ points**2 - (pairs @ points * points).sum(axis=0)
            gradient = np.append(
                spreads * np.exp(-2 * self._logs[:-1]),
                0.5 * np.exp(self._logs[-1]) * (outer.diagonal() / counts).sum(),
            )
            direction = np.sign(gradient - (self._logs - self._prior) / PRIOR_DEVIATION**2)
            sizes, last = np.where(direction * last < 0, sizes / 2, sizes), direction
            self._logs += sizes * direction
        self._solve(counts)

    def mean(self, points: Points) -> Floats:
        return self._mean + self._covariance(points) @ self._weights

    def predict(self, points: Points) -> tuple[Floats, Floats]:
        """The posterior's mean and standard deviation."""
        covariance = self._covariance(points)
        variance = 1 - ((covariance @ self._inverse) * covariance).sum(axis=1)
        return self._mean + covariance @ self._weights, np.sqrt(np.maximum(variance, 0))

    def explained(self) -> float:
        """The share of the scores' variance that it predicts, leaving one out (equation 5.12)."""
        errors, total = self._weights / self._inverse.diagonal(), (self._scores**2).sum()
        return float(1 - (errors**2).sum() / total) if total > 0 else 0.0

    def importances(self, rng: Generator) -> Floats:
        """Each setting's total effect over the ranges (Jansen 1999), scaled to sum to 1."""
        first, second = rng.random((2, SAMPLES, self._points.shape[1]))
        usual, effects = self.mean(first), []
        for column in range(first.shape[1]):
            mixed = first.copy()
            mixed[:, column] = second[:, column]
            effects.append(((self.mean(mixed) - usual) ** 2).mean())
        return np.array(effects) / (sum(effects) or 1.0)

    def _solve(self, counts: Ints) -> Floats:
        covariance = self._covariance(self._points)
        noise = np.diag((LEAST_NOISE + np.exp(self._logs[-1])) / counts + 1e-8)
        factor, _ = lapack.dpotrf(covariance + noise, lower=True)
        half, _ = lapack.dpotri(factor, lower=True)
        self._inverse = half + half.T - np.diag(half.diagonal())
        self._weights = self._inverse @ self._scores
        return covariance

    def _covariance(self, points: Points) -> Floats:
        lengths = np.exp(self._logs[:-1])
        new, known = points / lengths, self._points / lengths
        exponent = new @ known.T
        exponent -= 0.5 * (new**2).sum(axis=1)[:, None]
        exponent -= 0.5 * (known**2).sum(axis=1)
        return np.exp(exponent, out=exponent)
