"""Charts of fronts: in the plane, on parallel axes, and as attainment surfaces."""

import math
from dataclasses import dataclass, replace

import moocore
import numpy as np

from cutexp.analysis.measures import Reference
from cutexp.analysis.results import VariantResult
from cutexp.charts.chart import INK, Axis, Chart, Series, Style, broken_line
from cutexp.problems.assessment import find_breaches
from cutexp.problems.problem import Problem
from cutexp.study.basis import ScoringBasis
from cutexp.study.store import Store
from cutexp.support.arrays import Floats, Ints
from cutexp.support.wording import figure, with_unit

DOTS = 150  # of a front in a chart
LINES = 40  # of a front on parallel axes
SHOWN_IN_PARALLEL = 3  # fronts at first, since more hide each other
HOVERED_COLUMNS = 24
PRINTED_TOLERANCE = 1e-4  # a paper's rounded digits may miss a limit by this much


@dataclass(frozen=True)
class Shown:
    """Points to draw."""

    name: str
    colour: str
    style: Style
    values: Floats
    outputs: Floats | None = None
    scores: Floats | None = None  # of a result made elsewhere, which has no values


def evenly(count: int, most: int) -> Ints:
    return np.unique(np.linspace(0, count - 1, min(count, most)).round().astype(np.int64))


def objective_titles(problem: Problem) -> list[str]:
    return [
        with_unit(name, goal.unit) + (", maximised" if goal.sign < 0 else "")
        for name, goal in problem.spec.objectives.items()
    ]


def known_points(basis: ScoringBasis) -> list[Shown]:
    """The best known front and the paper's points."""
    shown = []
    if basis.best_known is not None:
        rows = basis.best_known[evenly(len(basis.best_known), 4 * DOTS)]
        values, outputs = np.hsplit(rows, [len(basis.problem.variables)])
        shown.append(Shown("best known", INK, "line", values, outputs))
    if published := basis.published:
        breaches = find_breaches(basis.problem, published.values, None, PRINTED_TOLERANCE)
        broken = np.array([bool(found) for found in breaches])
        shown.append(Shown(published.name, INK, "rings", published.values[~broken]))
        name = f"{published.name} (break a limit)"
        shown.append(Shown(name, "#b00020", "crosses", published.values[broken]))
    return [points for points in shown if len(points.values)]


def median_run(store: Store, variant: VariantResult, colour: str, signs: Floats) -> Shown | None:
    run = variant.runs[np.argsort(variant.losses, kind="stable")[(len(variant.runs) - 1) // 2]]
    record = store.read_run(run.id)
    if record is None or record.status != "ok":
        return None
    rows = evenly(len(record.objectives), DOTS)
    if not len(record.values):
        return Shown(
            variant.label, colour, "dots", record.values, None, record.objectives[rows] * signs
        )
    return Shown(variant.label, colour, "dots", record.values[rows], record.outputs[rows])


def front_chart(problem: Problem, shown: list[Shown], caption: str = "") -> Chart:
    scores = [
        problem.compute(problem.objectives, one.values, one.outputs)
        if one.scores is None
        else one.scores
        for one in shown
    ]
    everything, titles = np.vstack(scores), objective_titles(problem)
    if len(titles) == 2:
        series = [
            Series(one.name, one.style, own[:, 0], own[:, 1], one.colour, _hover(problem, one))
            for one, own in zip(shown, scores, strict=True)
        ]
        x, y = (Axis.fitting(title, everything[:, at]) for at, title in enumerate(titles))
        return Chart("fronts", "Fronts", x, y, series, caption)
    low, high = np.nanmin(everything, axis=0), np.nanmax(everything, axis=0)
    series = []
    for one, own in zip(shown, scores, strict=True):
        rows, hover = evenly(len(own), LINES), _hover(problem, one)
        texts = [hover[row] for row in rows for _ in range(len(titles) + 1)]
        series.append(parallel_lines(one.name, own[rows], low, high, one.colour, texts))
    series[SHOWN_IN_PARALLEL:] = [replace(one, hidden=True) for one in series[SHOWN_IN_PARALLEL:]]
    caption += " Click a name to show or hide it."
    return Chart("fronts", "Fronts", *parallel_axes(titles, low, high), series, caption)


def parallel_axes(titles: list[str], low: Floats, high: Floats) -> tuple[Axis, Axis]:
    ticks = [
        f"{t}: {figure(a, 3)} to {figure(b, 3)}" for t, a, b in zip(titles, low, high, strict=True)
    ]
    return Axis("", ticks=ticks), Axis("place within its range")


def parallel_lines(
    name: str, table: Floats, low: Floats, high: Floats, colour: str, hover: list[str] | None = None
) -> Series:
    scaled = (table - low) / np.where(high > low, high - low, 1)
    places = np.tile(np.arange(table.shape[1], dtype=np.float64), (len(table), 1))
    return Series(name, "thin", broken_line(places), broken_line(scaled), colour, hover)


def attainment_chart(
    store: Store, reference: Reference, variants: list[tuple[VariantResult, str]], fronts: Chart
) -> Chart:
    signs, series = reference.basis.problem.signs, []
    for variant, colour in variants:
        records = (store.read_run(run.id) for run in variant.runs if run.status == "ok")
        sets = [record.objectives for record in records if record]
        # Runs without a front attain nothing, but count among the runs.
        best, middle, worst = (
            _attained(sets, runs)
            for runs in (1, math.ceil(len(variant.runs) / 2), len(variant.runs))
        )
        if len(worst):
            top, right = max(best[0, 1], worst[0, 1]), max(best[-1, 0], worst[-1, 0])
            edges = [_staircase(surface, top, right) for surface in (best, worst)]
            outline = np.vstack((edges[0], edges[1][::-1])) * signs
            series.append(Series(variant.label, "band", outline[:, 0], outline[:, 1], colour))
        if len(middle):
            x, y = (middle * signs).T
            series.append(Series(variant.label, "steps", x, y, colour))
    caption = (
        "Half of a variant's runs reach its line. "
        "Its band runs from what any run reaches to what all do."
    )
    series += [one for one in fronts.series if one.style == "line"]
    return Chart("attainment", "Attainment surfaces", fronts.x, fronts.y, series, caption)


def _attained(sets: list[Floats], runs: int) -> Floats:
    if runs > len(sets):
        return np.empty((0, 2))
    labels = np.repeat(np.arange(len(sets)), [len(one) for one in sets])
    surface = moocore.eaf(np.vstack(sets), labels, percentiles=[100 * (runs - 0.5) / len(sets)])
    surface = surface[np.argsort(surface[:, 0]), :2]
    return surface[evenly(len(surface), DOTS)]


def _staircase(surface: Floats, top: float, right: float) -> Floats:
    corners = np.repeat(surface, 2, axis=0)
    return np.column_stack((np.append(corners[:, 0], right), np.append(top, corners[:, 1])))


def _hover(problem: Problem, shown: Shown) -> list[str]:
    if shown.scores is not None:
        return [shown.name] * len(shown.scores)
    table = problem.evaluator.table(shown.values, shown.outputs)
    names = list(dict.fromkeys([*problem.objectives, *table]))[:HOVERED_COLUMNS]
    columns = [
        [
            f"{name} = {cell if isinstance(cell, str) else figure(cell, 5)}"
            for cell in table[name].tolist()
        ]
        for name in names
    ]
    return ["\n".join([shown.name, *cells]) for cells in zip(*columns, strict=True)]
