"""A check on the tests over problems, which take the problems' results to be independent.

They are not quite: a seed gives a variant the same random numbers on every problem, so it can be
lucky on many at once. Here the seeds are the sample, and they are independent.
"""

import numpy as np

from cutexp.analysis.contenders import Contender
from cutexp.analysis.statistics import mann_whitney, mid_ranks, seeds_needed
from cutexp.support.arrays import Floats


def p_over_seeds(contenders: list[Contender], families: list[list[int]]) -> float | None:
    """Whether the contenders differ in their seeds' mean ranks over the problems.

    `families` holds the problems' places. None if there are too few common seeds to tell.
    """
    losses = [
        {
            at: {run.seed: run.loss for run in one.variants[at].runs}
            for own in families
            for at in own
        }
        for one in contenders
    ]
    seeds = [sorted(set.intersection(*map(set, own.values()))) if own else [] for own in losses]
    if min(map(len, seeds)) < seeds_needed(1):
        return None

    def ranks_on(at: int) -> Floats:
        runs = [own[at][seed] for own, common in zip(losses, seeds, strict=True) for seed in common]
        return mid_ranks(np.array(runs))

    means = np.mean([np.mean([ranks_on(at) for at in own], axis=0) for own in families], axis=0)
    samples = np.split(means.round(9), np.cumsum([len(common) for common in seeds])[:-1])
    if len(samples) == 2:
        return mann_whitney(samples[0], samples[1])[0]
    from scipy import stats  # slow to import

    return float(stats.kruskal(*samples).pvalue) if np.ptp(means) > 1e-9 else 1.0
