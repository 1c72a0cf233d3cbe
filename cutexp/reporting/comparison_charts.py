"""Charts that compare variants: final gaps, convergence, swept settings, and mean ranks."""

from collections import defaultdict
from typing import Any

import numpy as np

from cutexp.analysis.overall import Overall
from cutexp.analysis.results import ProblemResult, VariantResult, quartiles
from cutexp.analysis.statistics import cliques
from cutexp.charts.chart import COLOURS, INK, Axis, Chart, Series, broken_line
from cutexp.support.arrays import Floats
from cutexp.support.wording import percent

MOST_DRAWN = 60  # variants in a chart; the tables hold them all
MOST_EFFECTS = 24
SMALLEST_GAP = 1e-8  # a log axis has no place for 0
GAP = Axis("gap to the best known", log=True, percent=True)


def featured(result: ProblemResult) -> list[tuple[VariantResult, str]]:
    """The variants that are drawn at first, with a colour each: every algorithm's best, or all."""
    chosen = result.variants
    if len(chosen) > len(COLOURS):
        bests = {one.entry.algorithm: one for one in reversed(chosen)}
        chosen = [one for one in chosen if bests[one.entry.algorithm] is one]
        chosen = chosen if len(chosen) > 2 else result.variants[:6]
    chosen = chosen[: len(COLOURS)]
    # By name and not by rank, so that a variant keeps its colour from problem to problem.
    colours = dict(zip(sorted(one.label for one in chosen), COLOURS, strict=False))
    return [(one, colours[one.label]) for one in chosen]


def coloured(result: ProblemResult) -> list[tuple[VariantResult, str, bool]]:
    """The variants to draw. One that is not featured has the colour of its algorithm."""
    own = {variant.label: colour for variant, colour in featured(result)}
    shared = {variant.entry.algorithm: colour for variant, colour in featured(result)}
    return [
        (one, own.get(one.label) or shared.get(one.entry.algorithm, INK), one.label in own)
        for place, one in enumerate(result.variants)
        if place < MOST_DRAWN or one.label in own
    ]


def _drawable(gaps: Floats) -> Floats:
    return np.where(np.isfinite(gaps), np.maximum(gaps, SMALLEST_GAP), np.nan)


def gap_chart(result: ProblemResult) -> Chart:
    series, labels = [], []
    for place, (variant, colour, _) in enumerate(coloured(result)):
        gaps, lacking = variant.values("gap"), len(variant.runs) - variant.count("ok")
        labels.append(variant.label + (f" ({lacking} without result)" if lacking else ""))
        low, middle, high = _drawable(quartiles(gaps))
        hover = [
            f"{variant.label}\nseed {r.seed}: {percent(r.measures.get('gap'))}"
            for r in variant.runs
        ]
        series += [
            Series("", "bar", np.array([low, high]), np.full(2, place), colour),
            Series("", "dots", _drawable(gaps), np.full(len(gaps), place), colour, hover),
            Series("", "line", np.full(2, middle), place + np.array([-0.35, 0.35])),
        ]
    caption = (
        "A dot is a run, the bar spans the quartiles, and the stroke marks the median. "
        "Left is better."
    )
    if any((variant.values("gap") < SMALLEST_GAP).any() for variant in result.variants):
        caption += f" Gaps below {percent(SMALLEST_GAP)} are drawn there."
    y = Axis("", ticks=labels, downward=True)
    return Chart("gaps", "Final gap of every run", GAP, y, series, caption, 110 + 20 * len(labels))


def convergence_chart(result: ProblemResult) -> Chart:
    series = []
    for variant, colour, shown in coloured(result):
        if not variant.curves:
            continue
        gaps = [result.reference.gap(curve) for curve in variant.curves]
        gaps += [np.full(len(variant.marks), np.inf)] * (len(variant.runs) - len(gaps))
        low, middle, high = _drawable(quartiles(np.array(gaps)))
        x, known = variant.marks.astype(np.float64), np.isfinite(high)
        outline = np.append(x[known], x[known][::-1]), np.append(low[known], high[known][::-1])
        series += [
            Series(variant.label, "band", *outline, colour, hidden=not shown),
            Series(
                variant.label, "line" if shown else "dashed", x, middle, colour, hidden=not shown
            ),
        ]
    caption = (
        "The median over seeds, in a band between the quartiles. Click a name to show or hide it."
    )
    return Chart("convergence", "Convergence", Axis("evaluations", log=True), GAP, series, caption)


def effect_charts(result: ProblemResult, swept: list[str]) -> list[Chart]:
    """For each algorithm and swept setting: a line for each combination of its other settings."""
    families: dict[str, list[VariantResult]] = defaultdict(list)
    for variant in (one for one in result.variants if not one.entry.race):
        families[variant.entry.algorithm].append(variant)
    charts = []
    for algorithm, variants in sorted(families.items()):
        varied = [
            key for key in swept if len({str(v.entry.settings.get(key)) for v in variants}) > 1
        ]
        charts += [_effect_chart(algorithm, variants, key, varied) for key in varied]
    return charts[:MOST_EFFECTS]


def _effect_chart(
    algorithm: str, variants: list[VariantResult], key: str, varied: list[str]
) -> Chart:
    def text(value: Any) -> str:
        return "default" if value is None else str(value).removesuffix(".0")

    values = {text(one.entry.settings.get(key)): one.entry.settings.get(key) for one in variants}
    ticks = sorted(
        values,
        key=lambda tick: (
            (0, values[tick], "") if isinstance(values[tick], int | float) else (1, 0, tick)
        ),
    )
    lines: dict[str, dict[int, float]] = defaultdict(dict)
    for one in variants:
        settings = one.entry.settings
        others = " ".join(f"{_short(k)}={text(settings.get(k))}" for k in varied if k != key)
        lines[others][ticks.index(text(settings.get(key)))] = quartiles(one.values("gap"))[1]
    series = [
        Series(
            name if len(lines) <= 6 else "",
            "linked",
            np.array(sorted(line), np.float64),
            _drawable(np.array([line[place] for place in sorted(line)])),
            COLOURS[at % len(COLOURS)],
            [f"{name}\n{percent(line[place])}".strip() for place in sorted(line)],
        )
        for at, (name, line) in enumerate(sorted(lines.items()))
    ]
    y = Axis("median gap", log=True, percent=True)
    title = f"{algorithm}: {_short(key)}"
    return Chart(
        f"effect-{algorithm}-{key}", title, Axis(_short(key), ticks=ticks), y, series, "", 320, True
    )


def _short(key: str) -> str:
    return "islands" if key == "islands.count" else key.rpartition(".")[2]


def critical_difference_chart(overall: Overall | None) -> list[Chart]:
    """One chart, or none where there is no Friedman's test."""
    if overall is None or overall.test is None:
        return []
    labels, ranks = overall.labels[:MOST_DRAWN], overall.test.mean_ranks[:MOST_DRAWN]
    difference, places = overall.test.critical_difference, np.arange(len(labels), dtype=np.float64)
    groups = np.array(cliques(ranks, difference), np.int64).reshape(-1, 2)
    # As in Demšar's diagram, each variant's stem runs down through the bars that join it to others.
    levels = len(labels) + np.arange(len(groups), dtype=np.float64)
    foot = len(labels) + len(groups) - 0.5
    stems = np.column_stack((places, np.full(len(labels), foot)))
    series = [
        Series(
            "",
            "dashed",
            broken_line(np.column_stack((ranks, ranks))),
            broken_line(stems),
            "#999999",
        ),
        Series(
            "",
            "dots",
            ranks,
            places,
            COLOURS[0],
            [f"{a}: {b:.2f}" for a, b in zip(labels, ranks, strict=True)],
        ),
        Series(
            "", "bar", broken_line(ranks[groups]), broken_line(np.column_stack((levels, levels)))
        ),
        Series("", "linked", np.array([1, 1 + difference]), np.full(2, foot + 0.5), COLOURS[1]),
    ]
    ticks = [*labels, *["not told apart"] * len(groups), f"critical difference, {difference:.2f}"]
    caption = "A bar joins variants whose mean ranks Nemenyi's test cannot tell apart at 5%."
    x, y = Axis("mean rank over the problems (1 is best)"), Axis("", ticks=ticks, downward=True)
    title, height = "Critical-difference diagram", 120 + 24 * len(ticks)
    return [Chart("critical-difference", title, x, y, series, caption, height)]
