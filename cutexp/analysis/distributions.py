"""Each contender's distribution of running times over all problems."""

import numpy as np

from cutexp.analysis.comparison import ComparisonTable
from cutexp.analysis.results import ProblemResult
from cutexp.analysis.runtimes import evaluation_grid, share_reached
from cutexp.support.arrays import Floats


def overall_distributions(
    results: list[ProblemResult], comparison: ComparisonTable
) -> dict[str, tuple[Floats, Floats]]:
    """Evaluations and the share of targets reached, best first, over the ranked problems."""
    overall, by_name = comparison.overall, {one.name: one for one in comparison.contenders}
    problems = overall.problems if overall else range(len(results))
    curves = {}
    for name in overall.labels if overall else by_name:
        variants = by_name[name].variants
        runs = [variants[at].runtimes if at in variants else [] for at in problems]
        if all(runs):
            evaluations = evaluation_grid(max(run.spent for own in runs for run in own))
            curves[name] = (
                evaluations,
                np.mean([share_reached(own, evaluations) for own in runs], 0),
            )
    return curves
