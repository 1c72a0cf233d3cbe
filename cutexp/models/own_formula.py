"""A user's own formula, whose unknown names are constants to be fitted by least squares."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from cutexp.errors import InputError
from cutexp.expressions.formula import names_in, parse
from cutexp.expressions.graph import Graph
from cutexp.models.observations import Observations
from cutexp.support.arrays import Floats, Ints

MAX_CONSTANTS = 30
STARTS = 24
MOST_SEARCH_POINTS = 200  # the starts see a sample of a larger table
FAILED = 1e10  # in place of a residual that is not finite, in deviations of the response
_NAME = re.compile(r"(?<![\w.])[^\W\d]\w*(?!\w|\s*\()")


def renamed(formula: str, names: Mapping[str, str]) -> str:
    """With other text in place of some names. What stands in quotes is a choice, and is kept."""
    parts = re.split(r"""('[^']*'|"[^"]*")""", formula)
    parts[::2] = [_NAME.sub(lambda found: names.get(found[0], found[0]), p) for p in parts[::2]]
    return "".join(parts)


@dataclass(frozen=True)
class OwnFormula:
    formula: str
    constants: dict[str, float]

    def text(self, digits: int) -> str:
        numbers = {
            name: f"({value:.{digits}g})" if value < 0 else f"{value:.{digits}g}"
            for name, value in self.constants.items()
        }
        return renamed(self.formula, numbers)


def fit_own(
    formula: str, starts: Mapping[str, float], data: Observations, folds: Ints, seed: int
) -> tuple[OwnFormula, Floats]:
    """The formula with its constants, and each setting's prediction from the other folds."""
    from scipy.optimize import least_squares  # slow to import

    tree = parse(formula, "--formula")
    unknown = [name for name in names_in(tree) if name not in data.names]
    most = min(MAX_CONSTANTS, len(data) - 2)
    if len(unknown) > most:
        raise InputError(
            f"--formula has {len(unknown)} constants, but these trials allow at most {most}."
        )
    graph = Graph(len(data.names) + len(unknown))
    columns = {name: at for at, name in enumerate([*data.names, *unknown])}
    program = graph.program([graph.formula(tree, columns)])
    spread = float(data.means.std()) or 1.0

    def values(constants: Floats, settings: Floats) -> Floats:
        return program(np.hstack((settings, np.tile(constants, (len(settings), 1)))))[:, 0]

    def tuned(start: Floats, part: Observations, relative: bool = False) -> tuple[float, Floats]:
        def residuals(constants: Floats) -> Floats:
            found = values(constants, part.settings)
            # Like a logarithm far from the data, which leads there from a start decades off.
            misses = (
                np.arcsinh(1e3 * found / spread) - np.arcsinh(1e3 * part.means / spread)
                if relative
                else (found - part.means) / spread
            )
            return np.sqrt(part.counts) * np.nan_to_num(misses, nan=FAILED).clip(-FAILED, FAILED)

        if not len(start):
            return 0.0, start
        result = least_squares(residuals, start, method="lm", x_scale="jac", max_nfev=400)
        return result.cost, result.x

    rng = np.random.default_rng(seed)
    sample = data.only(rng.permutation(len(data)) < MOST_SEARCH_POINTS)
    shape = (STARTS, len(unknown))
    guesses = rng.choice([-1.0, 1.0, 1.0], shape) * 10 ** rng.uniform(-3, 1, shape)
    guesses[:2] = [[1.0], [0.01]]
    for at, name in enumerate(unknown):
        if name in starts:
            guesses[:, at] = starts[name]
    with np.errstate(all="ignore"):
        found = [
            tuned(tuned(guess, sample, True)[1] if number % 3 < 2 else guess, sample)
            for number, guess in enumerate(np.vstack((guesses[:2], guesses)))
        ]
        best = tuned(min(found, key=lambda one: one[0])[1], data)[1]
        held_out = np.empty(len(data))
        for fold in range(folds.max() + 1):
            constants = tuned(best, data.only(folds != fold))[1]
            held_out[folds == fold] = values(constants, data.settings[folds == fold])
    return OwnFormula(formula, dict(zip(unknown, best.tolist(), strict=True))), held_out
