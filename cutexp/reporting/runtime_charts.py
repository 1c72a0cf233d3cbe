"""Charts of the time to a target: empirical distributions over runs, targets and problems."""

import numpy as np

from cutexp.analysis.comparison import ComparisonTable
from cutexp.analysis.distributions import overall_distributions
from cutexp.analysis.results import ProblemResult
from cutexp.analysis.runtimes import FRONT_GAPS, GAPS, evaluation_grid, share_reached, target_gaps
from cutexp.charts.chart import COLOURS, INK, Axis, Chart, Series
from cutexp.reporting.comparison_charts import MOST_DRAWN, coloured
from cutexp.support.arrays import Floats
from cutexp.support.wording import percent

X, Y = Axis("evaluations", log=True), Axis("targets reached", percent=True)


def distribution_chart(result: ProblemResult) -> list[Chart]:
    """One chart, or none where no run has running times."""
    series = []
    for variant, colour, shown in coloured(result):
        if runs := variant.runtimes:
            x = evaluation_grid(max(run.spent for run in runs))
            series.append(
                Series(variant.label, "steps", x, share_reached(runs, x), colour, hidden=not shown)
            )
    caption = (
        "The share of all pairs of a run and a target that were reached by then. The targets are "
        f"{_targets(target_gaps(result.reference))}. Higher is better."
    )
    return [Chart("ecdf", "Time to target (ECDF)", X, Y, series, caption)] if series else []


def overall_distribution_chart(
    results: list[ProblemResult], comparison: ComparisonTable
) -> list[Chart]:
    curves = list(overall_distributions(results, comparison).items())[:MOST_DRAWN]
    if len(results) < 2 or not curves:
        return []
    colours = dict(zip(sorted(name for name, _ in curves[: len(COLOURS)]), COLOURS, strict=False))
    series = [
        Series(name, "steps", *curve, colours.get(name, INK), hidden=name not in colours)
        for name, curve in curves
    ]
    kinds = {bool(result.basis.box) for result in results}
    targets = [_targets(GAPS)] * (False in kinds) + [f"{_targets(FRONT_GAPS)} for a front"] * (
        True in kinds
    )
    caption = (
        "The share of all runs and targets that were reached by then, with the same weight for "
        f"each ranked problem. The targets are {', and '.join(targets)}. Higher is better."
    )
    return [Chart("ecdf", "Time to target over all problems (ECDF)", X, Y, series, caption)]


def _targets(gaps: Floats) -> str:
    return f"{len(gaps)} gaps from {percent(float(np.max(gaps)))} to {100 * np.min(gaps):g}%"
