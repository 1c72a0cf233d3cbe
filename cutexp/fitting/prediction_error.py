"""How far a model may be from the truth, at any point.

A second opinion says so: a Bayesian quadratic with lack of fit, averaged over its penalties. It
stays in doubt about every term that the trials leave open, whether or not the chosen model has that
term. The error is its own uncertainty, together with its distance from the chosen model.
"""

import itertools
import math
from dataclasses import dataclass

import numpy as np

from cutexp.fitting.observations import Observations
from cutexp.fitting.shrinkage import Ridges, prior_variances, shares
from cutexp.fitting.terms import Coding, Term
from cutexp.problems.fitted_error import PredictionError
from cutexp.support.arrays import Floats, Ints

MOST_TERMS = 70
# Each variance of the lack of fit, in units of one trial's, with its prior probability.
LACKS_OF_FIT = {0.0: 0.5, 0.3: 0.2, 1.0: 0.15, 4.0: 0.1, 30.0: 0.04, 1000.0: 0.01}


@dataclass(frozen=True)
class _Opinion:
    log: bool
    coding: Coding
    terms: list[Term]
    fits: list[Ridges]  # one for each lack of fit
    evidence: Floats  # of each penalty of each fit


def prediction_error(
    data: Observations, rows: Ints, response: Floats, held_out: Floats | None
) -> PredictionError:
    """`held_out` are the trials' predictions by a model that may do better than any quadratic."""
    scales = [(False, False), (True, False), (True, True)][: 3 if response.min() > 0 else 1]
    if held_out is not None and len(scales) > 1:
        scales = scales[1:] if _errs_in_proportion(response, held_out) else scales[:1]
    opinions = (_opinion(data, rows, response, *scale) for scale in scales)
    opinion = max(opinions, key=lambda one: np.logaddexp.reduce(one.evidence))
    fits, weights = opinion.fits, shares(opinion.evidence)
    coefficients = np.vstack([fit.coefficients for fit in fits])
    lacks = np.repeat(list(LACKS_OF_FIT), [len(fit.squares) for fit in fits])
    variances = weights * np.concatenate([fit.squares / max(fit.freedom - 2, 1) for fit in fits])
    mean = weights @ coefficients
    covariance = np.tensordot(variances, np.concatenate([fit.covariances for fit in fits]), 1)
    covariance += (coefficients - mean).T * weights @ (coefficients - mean)
    share = 1.0 if held_out is None else _share_left(opinion, rows, held_out)
    pure = fits[0].pure_error / max(fits[0].pure_count, 1)
    terms, folding = _without_base_marks(opinion)
    sizes, directions = np.linalg.eigh(share * folding @ covariance @ folding.T)
    factor = np.linalg.qr((directions * np.sqrt(np.maximum(sizes, 0))).T, mode="r")
    return PredictionError(
        log=opinion.log,
        scatter=_rounded(max(share * variances.sum(), min(pure, variances.sum())) ** 0.5),
        lack_of_fit=_rounded((share * variances @ lacks) ** 0.5),
        doubt=_rounded(share**0.5),
        terms=[opinion.coding.term_text(term) for term in terms],
        second_opinion=[_rounded(value, 9) for value in folding @ mean],
        factor=[[_rounded(value) for value in row[at:]] for at, row in enumerate(factor)],
    )


def _errs_in_proportion(response: Floats, held_out: Floats) -> bool:
    """Whether a model's errors are likelier as shares of the value than as amounts."""
    typical = np.exp(np.log(response).mean())
    ratios = np.log(held_out / response)
    return bool(typical**2 * np.mean(ratios**2) < np.mean((held_out - response) ** 2))


def _opinion(
    data: Observations, rows: Ints, response: Floats, log: bool, log_inputs: bool
) -> _Opinion:
    coding = Coding(data, log_inputs)
    orders = coding.orders(every_mark=True, most=MOST_TERMS)
    terms: list[Term] = [(), *(term for order in orders for term in order)]
    design, priors = coding.design(terms, data.settings), prior_variances(orders)
    values = np.log(response) if log else response
    between = values - (np.bincount(rows, values) / data.counts)[rows]
    pure = float(between @ between), len(values) - len(data)
    means = np.log(data.means) if log else data.means
    fits = [
        Ridges(design, means, lack + 1 / data.counts, priors * (1 + lack), *pure)
        for lack in LACKS_OF_FIT
    ]
    evidence = [
        fit.evidence + np.log(prior) for fit, prior in zip(fits, LACKS_OF_FIT.values(), strict=True)
    ]
    # The change of variable, which makes the scales comparable. The mean takes one trial's share.
    jacobian = values.mean() * (len(values) - 1) if log else 0.0
    return _Opinion(log, coding, terms, fits, np.concatenate(evidence) - jacobian)


def _without_base_marks(opinion: _Opinion) -> tuple[list[Term], Floats]:
    """The fewer terms, and the matrix that gives their coefficients.

    A category's first mark is 1 less its others. Left in, it would make large numbers cancel.
    """
    others = {own[0]: own[1:] for own in opinion.coding.data.categories}
    terms = [term for term in opinion.terms if others.keys().isdisjoint(term)]
    folding = np.zeros((len(terms), len(opinion.terms)))
    for column, term in enumerate(opinion.terms):
        factors = [
            [(1, ()), *((-1, (mark,)) for mark in others[at])] if at in others else [(1, (at,))]
            for at in term
        ]
        for picks in itertools.product(*factors):
            product = tuple(sorted(at for _, own in picks for at in own))
            folding[terms.index(product), column] += math.prod(sign for sign, _ in picks)
    return terms, folding


def _share_left(opinion: _Opinion, rows: Ints, held_out: Floats) -> float:
    """Of the quadratic's squared error in cross-validation, what the chosen model leaves."""
    fit = opinion.fits[0]
    predicted = np.bincount(rows, held_out) / np.bincount(rows)
    own = np.log(predicted) if opinion.log else predicted
    left, whole = (np.mean((one - fit.targets) ** 2) for one in (own, fit.held_out()))
    return float(left / whole) if left < whole else 1.0


def _rounded(value: float, digits: int = 5) -> float:
    return float(f"{value:.{digits}g}")
