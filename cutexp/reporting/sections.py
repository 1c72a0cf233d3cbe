"""What the report says about one problem."""

from dataclasses import dataclass

import numpy as np

from cutexp.analysis.gains import Gain
from cutexp.analysis.pooled import with_known
from cutexp.analysis.ranking_table import ranking_table
from cutexp.analysis.results import ProblemResult
from cutexp.analysis.verdict import Verdict
from cutexp.charts.chart import Chart
from cutexp.problems.assessment import find_breaches
from cutexp.render.card import Card
from cutexp.render.window import window_charts
from cutexp.reporting.comparison_charts import convergence_chart, effect_charts, featured, gap_chart
from cutexp.reporting.front_charts import (
    PRINTED_TOLERANCE,
    Shown,
    attainment_chart,
    evenly,
    front_chart,
    known_points,
    median_run,
)
from cutexp.reporting.runtime_charts import distribution_chart
from cutexp.solving.assembling import make_card
from cutexp.solving.request import CardRequest
from cutexp.study.store import Store
from cutexp.support.text_table import TextTable
from cutexp.support.wording import figure

MOST_EXPLAINED = 10  # problems of a study, beyond which their cards run no further searches


@dataclass(frozen=True)
class Section:
    result: ProblemResult
    verdict: Verdict
    card: Card | None
    windows: list[Chart]
    ranking: TextTable
    against_best: TextTable
    published: str
    charts: list[Chart]
    effects: list[Chart]
    gains: list[Gain]


def make_section(
    store: Store, result: ProblemResult, verdict: Verdict, gains: list[Gain]
) -> Section:
    charts, effects = [], []
    if any(variant.count("ok") or variant.count("partial") for variant in result.variants):
        charts = [gap_chart(result), *_front_charts(store, result)]
        if any(variant.curves for variant in result.variants):
            charts += [convergence_chart(result), *distribution_chart(result)]
        effects = effect_charts(result, store.manifest.swept)
    tests = [
        [
            result.variants[t.second].label,
            figure(t.p, 2),
            figure(t.adjusted, 2),
            f"{t.effect:.2f}",
            t.magnitude,
            "yes" if t.significant else "no",
        ]
        for t in verdict.tests
        if t.first == 0
    ]
    few = len(store.manifest.problems) <= MOST_EXPLAINED
    content = make_card(with_known(result.pooled, result.basis), CardRequest(explain=few))
    card = Card(content) if content else None
    return Section(
        result,
        verdict,
        card,
        window_charts(result.basis.problem, card) if card and few else [],
        ranking_table(result.summary_rows(), result.basis.problem.objectives[0]),
        TextTable(["against", "p", "p (Holm)", "A12", "effect", "differs"], tests, (0, 4, 5)),
        _published(result),
        charts,
        effects,
        gains,
    )


def _front_charts(store: Store, result: ProblemResult) -> list[Chart]:
    problem, front = result.basis.problem, result.pooled.front
    if len(problem.objectives) == 1:
        return []
    shown = [*filter(None, (median_run(store, *one, problem.signs) for one in featured(result)))]
    if len(front) and not result.reference.independent:
        best = front.take(evenly(len(front), 400))
        shown.append(Shown("best of all runs", "#222222", "line", best.points, best.outputs))
    caption = "Each variant's median run. Point at a mark to see its settings."
    if not (shown := shown + known_points(result.basis)):
        return []
    fronts = front_chart(problem, shown, caption)
    if len(problem.objectives) > 2:
        return [fronts]
    return [fronts, attainment_chart(store, result.reference, featured(result), fronts)]


def _published(result: ProblemResult) -> str:
    problem, published = result.basis.problem, result.basis.published
    ours = result.pooled.front.objectives
    if published is None or not len(ours):
        return ""
    theirs = problem.compute(problem.objectives, published.values) * problem.signs
    broken = [
        found
        for found in find_breaches(problem, published.values, None, PRINTED_TOLERANCE)
        if found
    ]
    if len(problem.objectives) == 1:
        sign = problem.signs[0]
        text = (
            f"Under this model, {published.name} gives {problem.objectives[0]} = "
            f"{sign * theirs.min():.7g}. This study's best is {sign * ours.min():.7g}."
        )
    else:
        beaten = sum(np.any((ours <= one).all(axis=1) & (ours < one).any(axis=1)) for one in theirs)
        text = (
            f"This study's front dominates {beaten} of the {len(theirs)} points of "
            f"{published.name}, as this model scores them."
        )
    if broken:
        text += f" {len(broken)} of the published points break a limit (such as {broken[0][0]})."
    return text
