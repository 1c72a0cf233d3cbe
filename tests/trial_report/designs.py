import itertools
from dataclasses import replace

import numpy as np

from cutexp.fitting.page.content import FittedResponse, TrialReport
from cutexp.models.outliers import find_suspects
from cutexp.trials.trials import Column, Trials


def factorial(*levels):
    return np.array(list(itertools.product(*levels)), float)


def factors(names):
    return [Column(name) for name in names]


_A, _B = factorial(range(3), range(3)).T
L9 = np.column_stack((_A, _B, (_A + _B) % 3, (2 * _A + _B) % 3)) - 1
L27 = factorial(*[(-1, 0, 1)] * 3)
CUBE = factorial(*[(-1, 1)] * 3)
BOX_BEHNKEN = np.vstack((L27[np.abs(L27).sum(axis=1) == 2], np.zeros((3, 3))))
COMPOSITE = np.vstack((CUBE, 1.682 * np.eye(3), -1.682 * np.eye(3), np.zeros((6, 3))))


def response(settings, measured, truth=None, goal="minimize", name="y"):
    """With the truth, or else the mean, for its model."""
    predict = truth or (lambda rows: np.full(len(rows), np.mean(measured)))
    lines = range(2, len(settings) + 2)
    measured = np.asarray(measured, float)
    fit = FittedResponse(
        name, "", goal, settings, measured, lines, "given", predict, predict(settings)
    )
    return replace(fit, suspects=suspects_of(fit))


def suspects_of(fit):
    inputs, count = factors("abcdefghijklmnopqrst"[: fit.settings.shape[1]]), len(fit.measured)
    rows = np.zeros(count, bool), np.array(fit.lines)
    trials = Trials(inputs, [Column("y")], fit.settings, fit.measured[:, None], *rows)
    return find_suspects(trials, fit.held_out)


def report(names, *responses):
    given = factors(names) if isinstance(names, str) else names
    return TrialReport("trials", "trials.csv", given, responses)
