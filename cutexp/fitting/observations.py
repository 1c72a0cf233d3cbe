"""One response's trials, with repeats of a setting taken together."""

from dataclasses import dataclass, replace

import numpy as np

from cutexp.support.arrays import Flags, Floats, Ints


@dataclass(frozen=True)
class Observations:
    names: list[str]  # of the inputs
    low: Floats  # the bounds within which a formula must hold
    high: Floats
    settings: Floats  # a row a distinct setting
    means: Floats
    counts: Ints

    @classmethod
    def of(cls, names: list[str], inputs: Floats, response: Floats) -> "tuple[Observations, Ints]":
        """Also gives each trial's row among the distinct settings."""
        settings, rows, counts = np.unique(inputs, axis=0, return_inverse=True, return_counts=True)
        means = np.bincount(rows, response) / counts
        return cls(names, inputs.min(axis=0), inputs.max(axis=0), settings, means, counts), rows

    def __len__(self) -> int:
        return len(self.means)

    def only(self, rows: Flags) -> "Observations":
        return replace(
            self, settings=self.settings[rows], means=self.means[rows], counts=self.counts[rows]
        )
