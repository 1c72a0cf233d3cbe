"""Kriging as a candidate: cross-validated, and written out as a plain sum."""

import math

import numpy as np

from cutexp.fitting.algebra import Sum
from cutexp.fitting.observations import Observations
from cutexp.problems.fitted_kriging import KrigingSum
from cutexp.support.arrays import Floats, Ints
from cutexp.surrogate.kriging import CONSTANT, Kriging
from cutexp.surrogate.tuning import TUNED_SETTINGS, Fit, forms_for


def fit_kriging_sum(
    data: Observations, rows: Ints, response: Floats, folds: Ints
) -> tuple[KrigingSum, Floats]:
    """The model, and each setting's prediction from the others. `rows` are each trial's setting."""
    groups = _groups(data)
    x = np.column_stack(
        [
            data.settings[:, own].argmax(axis=1) if len(own) > 1 else data.settings[:, own[0]]
            for own in groups
        ]
    )
    categorical, bounds = [len(own) > 1 for own in groups], (x.min(axis=0), x.max(axis=0))
    fits = [Fit(x[rows], response, categorical, form, True) for form in forms_for(response)]
    tuned = [(fit, fit.tuned()) for fit in fits]
    whole, parameters = min(tuned, key=lambda pair: pair[0].model(pair[1]).misfit)
    model = whole.model(parameters)
    if len(data) > len(model.settings):
        weights, held_out = _refitted(model, x, rows, response)
        return _written_out(model, weights, data), held_out
    held_out = model.leave_one_out(x).median
    # With few settings, lengths that were tuned on a setting would flatter its prediction.
    for fold in range(folds.max() + 1 if len(data) <= TUNED_SETTINGS else 0):
        seen = (folds != fold)[rows]
        part = Fit(x[rows][seen], response[seen], categorical, model.form, True, bounds)
        retuned = whole.model(part.tuned(parameters))
        held_out[folds == fold] = retuned.leave_one_out(x[folds == fold]).median
    return _written_out(model, model.weights, data), held_out


def _groups(data: Observations) -> list[range]:
    """Each input's columns."""
    numbers = [range(at, at + 1) for at in np.flatnonzero(~data.marks)]
    return sorted([*numbers, *data.categories], key=lambda own: own[0])


def _refitted(model: Kriging, x: Floats, rows: Ints, response: Floats) -> tuple[Floats, Floats]:
    """Weights for the settings that the model holds, from all trials (subset of regressors)."""
    counts = np.bincount(rows)
    means = np.bincount(rows, np.log(response) if model.logged else response) / counts
    targets = (means - model.centre) / model.spread
    sizes, directions = np.linalg.eigh(model.covariance(model.settings))
    kept = sizes > 1e-12 * sizes[-1]
    whitening = directions[:, kept] / np.sqrt(sizes[kept])
    features = model.covariance(x) @ whitening
    weighted = features.T * counts
    inverse = np.linalg.inv(weighted @ features + model.noise**2 * np.eye(kept.sum()))
    solution = inverse @ (weighted @ targets)
    rest = np.maximum(1 - counts * ((features @ inverse) * features).sum(axis=1), 1e-9)
    held_out = means - model.spread * (targets - features @ solution) / rest
    return whitening @ solution, np.exp(np.minimum(held_out, 700)) if model.logged else held_out


def _written_out(model: Kriging, weights: Floats, data: Observations) -> KrigingSum:
    weights, scaled = weights * model.spread, model.axes.scaled(model.settings)
    trend = Sum.term(model.centre + CONSTANT * weights.sum())
    axes, points = [], []
    for at, own in enumerate(_groups(data)):
        if len(own) > 1:
            # Two choices differ in two marks, and must lie 1 / length apart.
            length = math.sqrt(2) * model.lengths[at]
            for code, column in enumerate(own):
                mark, made = data.names[column], scaled[:, at] == code
                axes.append(f"{mark} / {length:.12g}")
                points.append(made / length)
                trend += Sum.term(model.trend**2 / 4 * float(weights[made].sum()), (mark, 1))
            continue
        name, ends = data.names[own[0]], np.array([model.axes.low[at], model.axes.high[at]])
        if model.axes.scales[at] == "log":
            name, ends = f"ln({name})", np.log(ends)
        middle, span = ends.mean(), np.ptp(ends) or 1.0
        length = span * model.lengths[at]
        axes.append(f"({name} - {middle:.15g}) / {length:.12g}".replace("- -", "+ "))
        points.append(scaled[:, at] / model.lengths[at])
        slope = float(model.trend**2 * (weights @ scaled[:, at]) / span)
        trend += Sum.term(slope, (name, 1)) - Sum.term(slope * middle)
    table = np.column_stack((weights * model.signal**2, *points))
    return KrigingSum(
        log=model.logged,
        trend=trend.text(15),
        axes=axes,
        points=[[float(f"{value:.12g}") for value in row] for row in table],
    )
