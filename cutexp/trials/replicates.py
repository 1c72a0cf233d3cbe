"""A response's readings, gathered by setting."""

from dataclasses import dataclass

import numpy as np

from cutexp.support.arrays import Floats, Ints


@dataclass(frozen=True)
class Replicates:
    settings: Floats  # distinct, in the order of the table
    places: Ints  # each reading's row among them
    counts: Ints

    @classmethod
    def of(cls, settings: Floats) -> "Replicates":
        _, first, places = np.unique(settings, axis=0, return_index=True, return_inverse=True)
        places = np.argsort(np.argsort(first))[places]
        return cls(settings[np.sort(first)], places, np.bincount(places))

    def mean(self, readings: Floats) -> Floats:
        return np.bincount(self.places, readings) / self.counts
