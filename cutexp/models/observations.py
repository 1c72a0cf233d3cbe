"""One response's readings, in the groups that cross-validation leaves out."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cutexp.support.arrays import Flags, Floats, Ints

MOST_GROUPS_AT_A_SETTING = 6
FEWEST_SETTINGS = 6  # that can spare a whole one
LEAST_DOF, READINGS_FOR_A_DOF = 5.0, 4


@dataclass(frozen=True)
class Observations:
    """A group is a setting with its replicates. A category stands as its dummy variables."""

    names: list[str]  # of the numeric inputs and the dummies
    low: Floats  # the bounds within which a formula must hold
    high: Floats
    settings: Floats  # a row for each group
    groups: Ints  # each reading's
    readings: Floats
    categories: Sequence[range] = ()  # each one's columns

    @classmethod
    def of(
        cls, names: list[str], inputs: Floats, readings: Floats, categories: Sequence[range] = ()
    ) -> "Observations":
        """A setting with several times the usual number of replicates makes several groups.

        Without any of its centre runs, a composite design cannot show curvature at all.
        """
        _, settings, counts = np.unique(inputs, axis=0, return_inverse=True, return_counts=True)
        usual = np.sort(counts)[(len(counts) - 1) // 2] if len(counts) >= FEWEST_SETTINGS else 1
        parts = np.clip(counts // usual, 1, MOST_GROUPS_AT_A_SETTING)
        turns = np.argsort(np.argsort(settings, kind="stable"), kind="stable") % parts[settings]
        keys = settings * MOST_GROUPS_AT_A_SETTING + turns
        _, first, groups = np.unique(keys, return_index=True, return_inverse=True)
        low, high = inputs.min(axis=0), inputs.max(axis=0)
        return cls(names, low, high, inputs[first], groups, readings, categories)

    def __len__(self) -> int:
        return len(self.settings)

    @cached_property
    def counts(self) -> Ints:
        return np.bincount(self.groups)

    @cached_property
    def means(self) -> Floats:
        return self.mean(self.readings)

    @property
    def error_dof(self) -> float:
        """Of the Student's t of a prediction's error.

        It is fewer than theory gives, since the errors on real tables have tails this heavy.
        """
        return max(LEAST_DOF, (len(self.readings) - len(self.names) - 1) / READINGS_FOR_A_DOF)

    def mean(self, values: Floats) -> Floats:
        """Of a value for each reading, in each group."""
        return np.bincount(self.groups, values) / self.counts

    def pure_error(self, log: bool) -> tuple[float, int]:
        """The sum of squares within the groups, and its degrees of freedom."""
        values = np.log(self.readings) if log else self.readings
        return float(((values - self.mean(values)[self.groups]) ** 2).sum()), len(values) - len(
            self
        )

    @property
    def dummies(self) -> Flags:
        return np.isin(np.arange(len(self.names)), [at for own in self.categories for at in own])

    def only(self, kept: Flags) -> "Observations":
        rows = kept[self.groups]
        groups = (np.cumsum(kept) - 1)[self.groups[rows]]
        return replace(
            self, settings=self.settings[kept], groups=groups, readings=self.readings[rows]
        )
