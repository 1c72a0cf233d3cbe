"""Rank tests between variants, on one problem and across problems (Demšar 2006).

A sample is a variant's losses over its seeds: smaller is better, and inf is a run without result.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import stats

from cutexp.support.arrays import Floats

ALPHA = 0.05
MOST_FOR_ALL_PAIRS = 100  # variants; beyond that, each is tested only against the first
MOST_EXACT = 25  # seeds


@dataclass(frozen=True)
class PairTest:
    first: int
    second: int
    p: float
    adjusted: float  # by Holm's method, over all pairs
    effect: (
        float  # Vargha and Delaney's A12: the chance that a run of `first` beats one of `second`
    )

    @property
    def significant(self) -> bool:
        return self.adjusted < ALPHA

    @property
    def magnitude(self) -> str:
        size = max(self.effect, 1 - self.effect)
        return ("negligible", "small", "medium", "large")[
            sum(size >= at for at in (0.56, 0.64, 0.71))
        ]


@dataclass(frozen=True)
class Friedman:
    mean_ranks: Floats
    statistic: float
    p: float
    critical_difference: float  # Nemenyi's


def holm(p_values: Sequence[float]) -> Floats:
    order = np.argsort(p_values, kind="stable")
    stepped = np.asarray(p_values)[order] * np.arange(len(order), 0, -1)
    adjusted = np.empty(len(order))
    adjusted[order] = np.minimum(1.0, np.maximum.accumulate(stepped))
    return adjusted


def mann_whitney(first: Floats, second: Floats) -> tuple[float, float]:
    """The two-sided p-value, and A12."""
    effect = float(np.mean((first[:, None] < second) + 0.5 * (first[:, None] == second)))
    if effect == 0.5:
        return 1.0, effect
    # Ties within one sample leave U as it is, so the exact distribution still holds.
    exact = max(len(first), len(second)) <= MOST_EXACT and not np.isin(first, second).any()
    ranks = np.unique(np.concatenate((first, second)), return_inverse=True)[1]
    method = "exact" if exact else "asymptotic"
    return float(
        stats.mannwhitneyu(ranks[: len(first)], ranks[len(first) :], method=method).pvalue
    ), effect


def pair_tests(samples: Sequence[Floats]) -> list[PairTest]:
    pairs = [(0, other) for other in range(1, len(samples))]
    if len(samples) <= MOST_FOR_ALL_PAIRS:
        pairs = list(itertools.combinations(range(len(samples)), 2))
    found = [mann_whitney(samples[first], samples[second]) for first, second in pairs]
    adjusted = holm([p for p, _ in found])
    return [
        PairTest(*pair, p, float(corrected), effect)
        for pair, (p, effect), corrected in zip(pairs, found, adjusted, strict=True)
    ]


def seeds_needed(tests: int) -> int:
    """With fewer, not even two wholly separate samples pass Holm's first step."""
    return next(n for n in itertools.count(2) if 2 / math.comb(2 * n, n) * tests < ALPHA)


def friedman(losses: Floats) -> Friedman:
    """`losses` has a row a problem and a column a variant, at least three of them."""
    problems, variants = losses.shape
    ranks = stats.rankdata(losses, axis=1)
    all_tied = bool((ranks == ranks[:, :1]).all())
    statistic, p = (0.0, 1.0) if all_tied else stats.friedmanchisquare(*ranks.T)
    quantile = stats.studentized_range.ppf(1 - ALPHA, variants, np.inf) / math.sqrt(2)
    difference = quantile * math.sqrt(variants * (variants + 1) / (6 * problems))
    return Friedman(ranks.mean(axis=0), float(statistic), float(p), float(difference))


def cliques(ordered_ranks: Floats, difference: float) -> list[tuple[int, int]]:
    """The longest stretches of variants within which no two differ by the critical difference."""
    ends = np.searchsorted(ordered_ranks, ordered_ranks + difference) - 1
    return [
        (start, int(end))
        for start, end in enumerate(ends)
        if end > start and (start == 0 or end > ends[start - 1])
    ]
