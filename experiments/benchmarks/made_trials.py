"""Seeded tables of trials whose truth is known: four designs, three truths, 2 to 10% of noise."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.random import Generator

from cutexp.support.arrays import Floats

INPUTS = ["speed", "feed", "depth"]
Truth = Callable[[Floats], Floats]  # of settings

_CUBE = np.array(list(itertools.product((-1.0, 0.0, 1.0), repeat=3)))
_OFF_CENTRE = np.abs(_CUBE).sum(axis=1)
_CENTRES = np.zeros((3, 3))
DESIGNS = {
    "L9": _CUBE[(_CUBE[:, 0] + _CUBE[:, 1] - _CUBE[:, 2] + 1) % 3 == 0],
    "L27": _CUBE,
    "Box-Behnken": np.vstack((_CUBE[_OFF_CENTRE == 2], _CENTRES)),
    "composite": np.vstack((_CUBE[_OFF_CENTRE == 3] / 1.682, _CUBE[_OFF_CENTRE == 1], _CENTRES)),
}
TRUTHS = ("power", "quadratic", "bent")


@dataclass(frozen=True)
class MadeTrials:
    design: str
    kind: str
    truth: Truth
    scatter: Truth  # one cut's standard deviation
    table: pd.DataFrame
    aims: dict[str, str]  # for `fit`

    def cut(self, settings: Floats, rng: Generator) -> Floats:
        return self.truth(settings) + self.scatter(settings) * rng.standard_normal(len(settings))


def made_trials(seed: int) -> MadeTrials:
    """Any 12 seeds in a row hold each pair of a design and a truth."""
    rng = np.random.default_rng(seed)
    design, kind = list(DESIGNS)[seed % 4], TRUTHS[seed % 3]
    low = np.array([80, 0.06, 0.4]) * rng.uniform(1, 2, 3)
    high = low * rng.uniform(1.6, 3, 3)
    truth = _truth(kind, low, high, rng)
    settings = (low + (DESIGNS[design] + 1) / 2 * (high - low)).round(4)
    noise, even = rng.uniform(0.02, 0.1), rng.random() < 1 / 3
    # The scatter is a share of each value, or else of the lower quartile at every setting.
    usual = np.quantile(truth(settings), 0.25)

    def scatter(at: Floats) -> Floats:
        return noise * (np.full(len(at), usual) if even else truth(at))

    measured = truth(settings) + scatter(settings) * rng.standard_normal(len(settings))
    table = pd.DataFrame(settings, columns=INPUTS).assign(y=measured.round(4))
    aims = [
        {"minimize": "y"},
        {"maximize": "y"},
        {"maximize": "speed*feed*depth", "limit": f"y <= {np.median(measured):.3f}"},
    ][rng.choice([0, 0, 1, 2, 2])]
    return MadeTrials(design, kind, truth, scatter, table, aims)


def _truth(kind: str, low: Floats, high: Floats, rng: Generator) -> Truth:
    exponents = rng.uniform([-0.8, 0.5, -0.1], [0.2, 1.8, 0.7])
    slopes, bends = rng.normal(0, 0.25, 3), np.triu(rng.normal(0, 0.12, (3, 3)))
    place, width, height = rng.uniform([-1, 0.4, 0.15], [0.3, 0.9, 0.6])

    def coded(settings: Floats) -> Floats:
        return (2 * settings - low - high) / (high - low)

    def surface(z: Floats) -> Floats:
        return z @ slopes + ((z @ bends) * z).sum(axis=1)

    def power(settings: Floats) -> Floats:
        return 2 * ((2 * settings / (low + high)) ** exponents).prod(axis=1)

    def quadratic(settings: Floats) -> Floats:
        return 2 * (surface(coded(settings)) + max(1, 0.4 - surface(_CUBE).min()))

    def bent(settings: Floats) -> Floats:
        """A built-up edge over some of the speeds, and chatter from some depth on."""
        z = coded(settings)
        edge = height * np.exp(-(((z[:, 0] - place) / width) ** 2))
        return power(settings) * (1 + edge + 0.4 * np.maximum(z[:, 2] - place - 0.4, 0) ** 2)

    return {"power": power, "quadratic": quadratic, "bent": bent}[kind]
