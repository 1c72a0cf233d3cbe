"""Ridge regression, averaged over its penalties by their evidence (MacKay 1992).

A penalty stands as the prior variance of each coefficient, in units of one trial's variance. That
variance is integrated out. Leaving a setting out changes both the fits and their weights, and
both changes have a closed form, so the cross-validation allows for the choice of penalty.
"""

import itertools
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cutexp.models.terms import Term
from cutexp.support.arrays import Floats

MAIN_VARIANCES = 10.0 ** np.arange(-1.5, 8, 0.75)
SECOND_ORDER_SHARES = (1e-3, 0.02, 0.15, 0.6)  # of the main effects' variance
# Measured effects are seldom over 10 times the scatter. Without this, a design with as many terms
# as trials would be taken to have no scatter at all.
USUAL_MAIN_VARIANCE, PENALTY_ON_MORE = 100.0, 0.75
VAGUE = 1e8  # the constant's variance
NEGLIGIBLE = 20.0  # of the log evidence, below the best
MOST_KEPT = 80
LEAST_REST = 1e-9  # of 1 - leverage; less is lost in rounding


def prior_variances(orders: list[list[Term]]) -> Floats:
    """A row a penalty, and a column for the constant and each term of `orders`."""
    sizes = [1, *map(len, orders)]
    grid = itertools.product(MAIN_VARIANCES, SECOND_ORDER_SHARES, SECOND_ORDER_SHARES)
    rows = [(VAGUE, main, main * pairs, main * squares) for main, pairs, squares in grid]
    return np.repeat(rows, sizes, axis=1)


@dataclass(frozen=True)
class Ridges:
    """A fit for each row of `priors`. Arrays with a first axis over the fits hold the likely."""

    design: Floats
    targets: Floats
    variances: Floats  # of each target, in units of one trial's
    priors: Floats
    pure_error: float = 0.0  # the sum of squares between repeats
    pure_count: int = 0  # its degrees of freedom

    @property
    def dof(self) -> int:
        return len(self.targets) + self.pure_count - 1

    @property
    def evidence(self) -> Floats:
        """Its logarithm, but for a term that depends only on `dof`."""
        return -(self._fits[3] + self.dof * np.log(self.squares)) / 2

    @property
    def coefficients(self) -> Floats:
        constant = np.arange(self.design.shape[1]) == 0
        return self._fits[0] + constant * self.targets.mean()

    @property
    def covariances(self) -> Floats:
        return self._fits[1].transpose(0, 2, 1) @ self._fits[1]

    @property
    def squares(self) -> Floats:
        """The penalised sum of squares."""
        return self._fits[2]

    def held_out(self) -> Floats:
        """Each target, predicted from all the others."""
        residuals = self.targets - self.coefficients @ self.design.T
        spread = np.array([((self.design @ root.T) ** 2).sum(axis=1) for root in self._fits[1]])
        rest = np.maximum(1 - spread / self.variances, LEAST_REST)
        errors, variances = residuals / rest, self.variances / rest
        squares = self.squares[:, None] - errors**2 / variances
        squares = np.maximum(squares, 1e-12 * self.squares[:, None])
        sizes = self._fits[3][:, None] - np.log(variances)
        weights = shares(-(sizes + (self.dof - 1) * np.log(squares)) / 2)
        return self.targets - (weights * errors).sum(axis=0)

    @cached_property
    def _fits(self) -> tuple[Floats, Floats, Floats, Floats]:
        """Coefficients, roots of their covariances, squares, and the rest of -2 log evidence."""
        centred = self.targets - self.targets.mean()
        weighted = self.design.T / self.variances
        gram, moment = weighted @ self.design, weighted @ centred
        # In the prior's own scale, which keeps the systems well conditioned.
        scales = np.sqrt(self.priors)
        systems = gram * scales[:, :, None] * scales[:, None, :] + np.eye(len(gram))
        white = np.linalg.solve(systems, (scales * moment)[:, :, None])[:, :, 0]
        coefficients = white * scales
        squares = np.array(
            [((centred - self.design @ one) ** 2 / self.variances).sum() for one in coefficients]
        )
        squares = np.maximum(squares + (white**2).sum(axis=1) + self.pure_error, 1e-300)
        sizes = np.linalg.slogdet(systems)[1] + np.log(self.variances).sum()
        sizes += 2 * PENALTY_ON_MORE * np.log1p(self.priors[:, 1] / USUAL_MAIN_VARIANCE)
        negative_log_evidence = (sizes + self.dof * np.log(squares)) / 2
        kept = np.argsort(negative_log_evidence, kind="stable")[:MOST_KEPT]
        kept = kept[negative_log_evidence[kept] <= negative_log_evidence[kept[0]] + NEGLIGIBLE]
        roots = np.linalg.inv(np.linalg.cholesky(systems[kept])) * scales[kept, None, :]
        return coefficients[kept], roots, squares[kept], sizes[kept]


def shares(evidence: Floats) -> Floats:
    """From logarithms to weights that sum to 1 along the first axis."""
    weights = np.exp(evidence - evidence.max(axis=0))
    return weights / weights.sum(axis=0)
