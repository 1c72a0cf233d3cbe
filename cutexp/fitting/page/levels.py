"""Means by level: main effects, interactions, and Taguchi's signal-to-noise ratios."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cutexp.support.arrays import Floats, Ints
from cutexp.trials.trials import Column

MOST_LEVELS = 8  # a number with more is gathered into bands


@dataclass(frozen=True)
class Levels:
    positions: Floats  # along an axis
    texts: list[str]
    places: Ints  # each row's level
    banded: bool

    @classmethod
    def of(cls, factor: Column, values: Floats, bands: int = 5) -> "Levels":
        distinct, places = np.unique(values, return_inverse=True)
        if factor.labels or len(distinct) <= MOST_LEVELS:
            return cls(distinct, [factor.text(value) for value in distinct], places, False)
        edges = np.quantile(distinct, np.linspace(0, 1, bands + 1)[1:-1])
        places = np.unique(np.searchsorted(edges, values), return_inverse=True)[1]
        parts = [values[places == at] for at in range(places.max() + 1)]
        texts = [f"{part.min():.3g} to {part.max():.3g}" for part in parts]
        return cls(np.array([part.mean() for part in parts]), texts, places, True)

    def means(self, values: Floats) -> Floats:
        return np.bincount(self.places, values) / np.bincount(self.places)

    def crossed(self, other: "Levels", values: Floats) -> tuple[Floats, Floats]:
        """The count and the sum of `values`, with a row for each level and a column the other's."""
        counts, sums = np.zeros((2, len(self.texts), len(other.texts)))
        np.add.at(counts, (self.places, other.places), 1)
        np.add.at(sums, (self.places, other.places), values)
        return counts, sums


def is_balanced(levels: Sequence[Levels]) -> bool:
    """Whether each level meets the other factors' levels in the same proportions."""
    for first, second in itertools.combinations(levels, 2):
        counts, _ = first.crossed(second, np.zeros(len(first.places)))
        if not np.array_equal(counts * counts.sum(), np.outer(counts.sum(1), counts.sum(0))):
            return False
    return True


def signal_to_noise(measured: Floats, places: Ints, goal: str) -> Floats | None:
    """Each setting's ratio in dB, or None where a reading of 0 or less makes it meaningless."""
    with np.errstate(all="ignore"):
        losses = measured ** (2.0 if goal == "minimize" else -2.0)
        ratios = -10 * np.log10(np.bincount(places, losses) / np.bincount(places))
    return ratios if measured.min() >= 0 and np.isfinite(ratios).all() else None
