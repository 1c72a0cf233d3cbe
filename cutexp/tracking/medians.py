"""A run for each variant, with its rank and its median curve, in an experiment beside the study's.

MLflow's UI averages a group of runs but knows no median, and gives colours only to runs. In an
experiment of their own, these do not count among the study's runs.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from cutexp.analysis.comparison import compare
from cutexp.analysis.distributions import overall_distributions
from cutexp.analysis.measures import quality_name
from cutexp.analysis.results import ProblemResult, VariantResult, quartiles
from cutexp.files.digest import digest
from cutexp.tracking.colours import Colours
from cutexp.tracking.direct import Point
from cutexp.tracking.logged_runs import COLOUR_TAG, problem_tags
from cutexp.tracking.summary_runs import SummaryRun

MOST_VARIANTS = 100  # of a problem, the best; the UI loads no more at once
ALL_PROBLEMS = "all"  # stands for a problem's digest
REACHED = "targets_reached"


def median_runs(results: list[ProblemResult], colours: Colours) -> Iterator[SummaryRun]:
    for result in results:
        problem = problem_tags(result.label, result.basis.problem.digest)
        for variant in result.variants[:MOST_VARIANTS]:
            entry = variant.entry
            yield SummaryRun(
                digest([result.label, variant.label]),
                variant.label,
                problem | {COLOUR_TAG: colours.of(entry)},
                {"problem": result.label, "algorithm": entry.algorithm} | entry.settings,
                list(_points(result, variant, result.summary_row(variant))),
            )


def overall_runs(results: list[ProblemResult], colours: Colours) -> Iterator[SummaryRun]:
    """The ranking over all problems. A variant that it leaves out has a row without a rank."""
    comparison = compare(results)
    if not (overall := comparison.overall):
        return
    curves = overall_distributions(results, comparison)
    means = dict(zip(overall.labels, overall.mean_ranks.tolist(), strict=True))
    places = sorted(enumerate(comparison.contenders), key=lambda p: means.get(p[1].name, math.inf))
    for at, one in places[:MOST_VARIANTS]:
        figures = {"best_on": float(sum(row.standings[at].best for row in comparison.rows))}
        figures["problems"] = len(one.variants)
        if one.name in means:
            ahead = sum(mean < means[one.name] - 1e-9 for mean in means.values())
            figures |= {"rank": ahead + 1.0, "mean_rank": means[one.name]}
        points: list[Point] = [(key, float(value), 0) for key, value in figures.items()]
        curve = zip(*curves.get(one.name, ((), ())), strict=True)
        points += [(REACHED, float(share), int(step)) for step, share in curve]
        tags = problem_tags("all problems", ALL_PROBLEMS)
        tags[COLOUR_TAG] = colours.of(one.first.entry)
        settings = {"algorithm": one.first.entry.algorithm}
        yield SummaryRun(digest([one.name]), one.name, tags, settings, points)


def _points(result: ProblemResult, variant: VariantResult, row: dict[str, Any]) -> Iterator[Point]:
    yield from (("rank", float(variant.rank), 0), ("seeds", float(row["runs"]), 0))
    if row["ert"] is not None:
        yield "ert", row["ert"], 0
    if not variant.curves:
        return
    basis = result.basis
    # As in the ranking, a run that did not finish counts as the worst.
    missing = (len(variant.runs) - len(variant.curves), len(variant.marks))
    worst = np.full(missing, 0.0 if basis.box else math.inf)
    median = quartiles(np.vstack((*variant.curves, worst)))[1]
    shown = median if basis.box else median * basis.problem.signs[0]
    for key, curve in ((quality_name(basis), shown), ("gap", result.reference.gap(median))):
        points = zip(curve.tolist(), variant.marks.tolist(), strict=True)
        yield from ((key, value, step) for value, step in points if math.isfinite(value))
