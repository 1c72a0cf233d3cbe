"""A run for each tuned variant, with its race and its confirmation, in an experiment of its own."""

import itertools
from collections.abc import Iterator

import numpy as np

from cutexp.analysis.gains import Gain, gains_on
from cutexp.analysis.results import ProblemResult
from cutexp.files.digest import digest
from cutexp.reporting.tables import rows_as_csv
from cutexp.study.store import Store
from cutexp.tracking.colours import Colours
from cutexp.tracking.direct import Point
from cutexp.tracking.logged_runs import COLOUR_TAG, problem_tags
from cutexp.tracking.summary_runs import SummaryRun
from cutexp.tracking.views import safe_key
from cutexp.tuning.records import FEASIBLE, ON_TARGET

RACE_CURVE = "race_median_gap"


def race_runs(results: list[ProblemResult], store: Store, colours: Colours) -> Iterator[SummaryRun]:
    for gain in (gain for result in results for gain in gains_on(result, store)):
        race, result, entry = gain.race, gain.result, gain.tuned.entry
        tags = problem_tags(result.label, entry.problem) | {COLOUR_TAG: colours.of(entry)}
        settings = {"problem": result.label, "algorithm": entry.algorithm, "verdict": gain.verdict}
        settings |= {"tuned_on": ", ".join(race.problems), "race": race.key}
        settings |= {f"range.{key}": span for key, span in race.ranges.items()}
        yield SummaryRun(
            digest([result.label, entry.label]),
            f"{result.label} · {entry.label}" if results[1:] else entry.label,
            tags,
            settings | race.candidates[race.chosen],
            [*_figures(gain), *_course(gain)],
            {"race.csv": rows_as_csv(race.rows()).encode()},
        )


def _figures(gain: Gain) -> Iterator[Point]:
    default, tuned = gain.medians
    figures = {f"default_{gain.measure}": default, f"tuned_{gain.measure}": tuned}
    figures |= {"p_holm": gain.p, "a12": gain.effect}
    figures |= {"race_runs": len(gain.race.runs), "race_seconds": gain.race.seconds}
    figures |= {safe_key(f"importance.{key}"): one for key, one in gain.race.importances.items()}
    return ((key, float(value), 0) for key, value in figures.items() if value is not None)


def _course(gain: Gain) -> Iterator[Point]:
    """After each stage, at the runs made so far: how many candidates ran, and how well."""
    race, reference, made = gain.race, gain.result.reference, 0
    for _, group in itertools.groupby(race.runs, key=lambda run: run[0]):
        runs = list(group)
        made += len(runs)
        yield "race_candidates", float(len({run[1] for run in runs})), made
        if race.problems != [gain.result.basis.problem.label]:
            continue  # its gaps are not known
        tier, loss = sorted((run[4], run[5]) for run in runs)[len(runs) // 2]
        if tier == ON_TARGET:
            yield "race_median_evaluations", loss, made
        elif tier == FEASIBLE and len(reference.objectives):
            quality = -loss if reference.basis.box else loss
            yield RACE_CURVE, float(reference.gap(np.array([quality]))[0]), made
