"""A run for each variant, with its median curve, in an experiment beside the study's.

MLflow's UI averages a group of runs but knows no median, and gives colours only to runs. In an
experiment of their own, these do not count among the study's runs.
"""

import colorsys
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from cutexp.analysis.measures import quality_name
from cutexp.analysis.results import ProblemResult, VariantResult, quartiles
from cutexp.charts.chart import COLOURS
from cutexp.files.digest import digest
from cutexp.tracking.direct import EndedRun, Point
from cutexp.tracking.logged_runs import (
    COLOUR_TAG,
    STATE_TAG,
    LoggedRuns,
    as_params,
    now,
    problem_tags,
)

MOST_VARIANTS = 100  # of a problem, the best; the UI loads no more at once


def copy_medians(runs: LoggedRuns, results: list[ProblemResult]) -> None:
    wanted = set()
    for result in results:
        problem = problem_tags(result.label, result.basis.problem.digest)
        rows = zip(result.variants[:MOST_VARIANTS], result.summary_rows(), strict=False)
        for place, (variant, row) in enumerate(rows):
            wanted.add(key := digest([result.label, variant.label]))
            settings = {"problem": result.label, "algorithm": variant.entry.algorithm}
            points = list(_points(result, variant, row))
            tags = problem | {STATE_TAG: digest([points, problem, variant.entry.settings])}
            tags[COLOUR_TAG] = _colour(place)
            same = [one for one in runs.by_key[key] if one.tags[STATE_TAG] == tags[STATE_TAG]]
            if logged := next((one for one in same if one.status == "FINISHED"), None):
                runs.claim(logged, variant.label, tags)
            else:
                params = as_params(settings | variant.entry.settings)
                whole = EndedRun("FINISHED", now(), now(), points, params)
                logged = runs.add(key, variant.label, tags, whole, {})
            runs.keep_only(key, logged)
    for key in runs.by_key.keys() - wanted:
        runs.keep_only(key, None)


def _colour(place: int) -> str:
    """The UI's own are drawn at random, and often alike. Past the report's, hues lie far apart."""
    if place < len(COLOURS):
        return COLOURS[place]
    channels = colorsys.hls_to_rgb(place * 0.618 % 1, 0.75, 0.6)
    return "#" + bytes(round(255 * one) for one in channels).hex()


def _points(result: ProblemResult, variant: VariantResult, row: dict[str, Any]) -> Iterator[Point]:
    yield from (("rank", float(variant.rank), 0), ("seeds", float(row["runs"]), 0))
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
