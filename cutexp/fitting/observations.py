"""One response's trials, with repeats of a setting taken together."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from cutexp.support.arrays import Flags, Floats, Ints


@dataclass(frozen=True)
class Observations:
    """A category stands as its *marks*: a column for each choice, 1 where it was made, else 0."""

    names: list[str]  # of the numeric inputs and the marks
    low: Floats  # the bounds within which a formula must hold
    high: Floats
    settings: Floats  # a row a distinct setting
    means: Floats
    counts: Ints
    squares: Floats  # between the repeats of each setting
    categories: Sequence[range] = ()  # each one's columns

    @classmethod
    def of(
        cls, names: list[str], inputs: Floats, response: Floats, categories: Sequence[range] = ()
    ) -> "tuple[Observations, Ints]":
        """Also gives each trial's row among the distinct settings."""
        settings, rows, counts = np.unique(inputs, axis=0, return_inverse=True, return_counts=True)
        means = np.bincount(rows, response) / counts
        squares = np.bincount(rows, (response - means[rows]) ** 2).astype(np.float64)
        low, high = inputs.min(axis=0), inputs.max(axis=0)
        return cls(names, low, high, settings, means, counts, squares, categories), rows

    def __len__(self) -> int:
        return len(self.means)

    @property
    def marks(self) -> Flags:
        return np.isin(np.arange(len(self.names)), [at for own in self.categories for at in own])

    def only(self, rows: Flags) -> "Observations":
        parts = ("settings", "means", "counts", "squares")
        return replace(self, **{part: getattr(self, part)[rows] for part in parts})
