"""Rank tests between variants, on one problem and across problems (Demšar 2006).

A sample is a variant's losses over its seeds: smaller is better, and inf is a run without result.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from cutexp.support.arrays import Floats, Ints

ALPHA = 0.05
MOST_FOR_ALL_PAIRS = 100  # variants; beyond that, each is tested only against the first
MOST_EXACT = 25  # seeds
MOST_EXACT_TIED = 50  # where half of the values are ties, the normal curve stays a poor guide
MOST_EXACT_PROBLEMS = 200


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
    _, levels, ties = np.unique(
        np.concatenate((first, second)), return_inverse=True, return_counts=True
    )
    most = MOST_EXACT_TIED if 2 * len(ties) <= len(levels) else MOST_EXACT
    if max(len(first), len(second)) <= most:
        ways = _rank_sums(tuple(ties.tolist()), len(first))
        own = _doubled_ranks(ties)[levels[: len(first)]].sum()
        expected = len(first) * (len(levels) + 1)
        as_extreme = np.abs(np.arange(len(ways)) - expected) >= abs(own - expected)
        return float(ways[as_extreme].sum() / ways.sum()), effect
    from scipy import stats  # slow to import

    test = stats.mannwhitneyu(levels[: len(first)], levels[len(first) :], method="asymptotic")
    return float(test.pvalue), effect


def mid_ranks(values: Floats) -> Floats:
    """From 1 for the least. Equal values share the mean of their ranks."""
    _, levels, ties = np.unique(values, return_inverse=True, return_counts=True)
    return _doubled_ranks(ties)[levels] / 2


def _doubled_ranks(ties: Ints) -> Ints:
    """Twice the mid-rank of each group of equal values, which is a whole number."""
    return 2 * ties.cumsum() - ties + 1


@lru_cache(maxsize=256)
def _rank_sums(ties: tuple[int, ...], size: int) -> Floats:
    """How many subsets of `size` values have each sum of doubled ranks.

    This is the permutation test, counted by the shift algorithm (Streitberg and Röhmel 1986).
    SciPy's exact test ignores ties, and its permutation test would try every subset.
    """
    ranks = np.repeat(_doubled_ranks(np.array(ties)), ties)
    ways = np.zeros((size + 1, ranks[-size:].sum() + 1))
    ways[0, 0] = 1
    for rank in ranks:
        ways[1:, rank:] += ways[:-1, :-rank].copy()
    return ways[size]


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


def signed_ranks(differences: Floats) -> float:
    """The two-sided p-value of Wilcoxon's signed-rank test. Differences of 0 are left out.

    It is exact with ties too, where SciPy's falls back on the normal curve.
    """
    differences = differences[differences != 0]
    ranks = (2 * mid_ranks(np.abs(differences))).astype(np.int64)
    own, total = int(ranks[differences > 0].sum()), int(ranks.sum())
    if len(ranks) > MOST_EXACT_PROBLEMS:
        return math.erfc(abs(own - total / 2) / math.sqrt(np.square(ranks, dtype=float).sum() / 2))
    chances = np.zeros(total + 1)
    chances[0] = 1
    for rank in ranks:
        chances = (chances + np.roll(chances, rank)) / 2
    return min(1.0, 2 * float(chances[: min(own, total - own) + 1].sum()))


def friedman(losses: Floats) -> Friedman:
    """`losses` has a row a problem and a column a variant, at least three of them."""
    from scipy import stats  # slow to import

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
