"""Fits each kind of model to a response, and picks one by cross-validation."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from cutexp.errors import InputError
from cutexp.fitting.algebra import Sum
from cutexp.fitting.genetic_programming import GeneticProgramming
from cutexp.fitting.observations import Observations
from cutexp.fitting.regression import power_law, response_surface
from cutexp.problems.formula import parse
from cutexp.problems.graph import Graph
from cutexp.support.arrays import Floats, Ints

MODELS = ("power", "quadratic", "gp")  # the simplest first
FOLDS = 10
MOST_FOR_LEAVE_ONE_OUT = 15  # settings; a small design cannot spare more than one
GP_RUNS_IN_A_FOLD = 3
CLEARLY_BETTER = 0.95  # a less simple model must cut the cross-validated error to this share
PRINTING_ERROR = 1e-4  # that rounding a formula's numbers may cause, as a share of the spread


@dataclass(frozen=True)
class Score:
    rmse: float
    r2: float

    @classmethod
    def of(cls, predicted: Floats, measured: Floats) -> "Score":
        with np.errstate(over="ignore"):
            squared = float(np.mean((predicted - measured) ** 2))
        squared = squared if math.isfinite(squared) else math.inf
        variance = float(measured.var())
        return cls(math.sqrt(squared), 1 - squared / variance if variance else math.nan)


@dataclass(frozen=True)
class Candidate:
    model: str
    formula: str
    fitted: Floats  # for each trial
    held_out: Floats  # for each trial, from a model that saw no trial of its setting
    training: Score
    cross_validated: Score


def predict(formula: str, names: Sequence[str], inputs: Floats) -> Floats:
    """By the same code that later optimises the formula."""
    graph = Graph(len(names))
    node = graph.formula(
        parse(formula, "the fitted formula"), {n: at for at, n in enumerate(names)}
    )
    return graph.program([node])(np.array(inputs, np.float64, order="C"))[:, 0]


def printed(model: Sum, data: Observations) -> str:
    """With as few digits as leave the predictions as they are."""
    exact = predict(model.text(17), data.names, data.settings)
    # Relative as well, for responses that span decades.
    allowed = PRINTING_ERROR * np.minimum(data.means.std(), np.abs(exact) + 1e-3 * data.means.std())
    texts = (model.text(digits) for digits in range(5, 17))
    faithful = (
        t for t in texts if (abs(predict(t, data.names, data.settings) - exact) <= allowed).all()
    )
    return next(faithful, model.text(17))


def folds_of(settings: int, seed: int) -> Ints:
    count = settings if settings <= MOST_FOR_LEAVE_ONE_OUT else FOLDS
    return np.random.default_rng(seed).permutation(settings) % count


def compete(
    names: list[str],
    inputs: Floats,
    response: Floats,
    models: Sequence[str],
    seed: int,
    working: Callable[[str], None] = lambda _: None,
) -> list[Candidate]:
    data, rows = Observations.of(names, inputs, response)
    folds, candidates = folds_of(len(data), seed), []
    for model in models:
        if model == "power" and (inputs.min() <= 0 or response.min() <= 0):
            continue
        working(model)
        held_out = np.empty(len(data))
        for fold in range(folds.max() + 1):
            partial = _fit(model, data.only(folds != fold), (seed, fold + 1), GP_RUNS_IN_A_FOLD)
            held_out[folds == fold] = _values(partial, names, data.settings[folds == fold])
        whole = _fit(model, data, (seed, 0), GeneticProgramming.runs)
        if not np.isfinite(_values(whole, names, data.settings)).all():
            continue
        formula = printed(whole, data)
        fitted = predict(formula, names, inputs)
        scores = Score.of(fitted, response), Score.of(held_out[rows], response)
        candidates.append(Candidate(model, formula, fitted, held_out[rows], *scores))
    return candidates


def winner(candidates: Sequence[Candidate]) -> Candidate:
    least = min(candidate.cross_validated.rmse for candidate in candidates)
    exact = (one for one in candidates if one.cross_validated.r2 > 1 - 1e-9)
    near = (one for one in candidates if CLEARLY_BETTER * one.cross_validated.rmse <= least)
    return next(exact, None) or next(near)


def _fit(model: str, data: Observations, seed: Sequence[int], runs: int) -> Sum:
    if model == "gp":
        return GeneticProgramming(runs=runs).fit(data, seed)
    return power_law(data) if model == "power" else response_surface(data)


def _values(model: Sum, names: list[str], settings: Floats) -> Floats:
    try:
        return predict(model.text(17), names, settings)
    except (InputError, KeyError):  # a coefficient has overflowed, and reads as `inf`
        return np.full(len(settings), np.inf)
