"""The trial report's charts."""

import itertools
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtri, stdtrit

from cutexp.charts.chart import COLOURS, INK, Axis, Chart, Contours, Series, Style, broken_line
from cutexp.fitting.page.anova import Anova
from cutexp.fitting.page.content import FittedResponse, TrialReport
from cutexp.fitting.page.levels import Levels
from cutexp.support.arrays import Flags, Floats, Ints
from cutexp.support.wording import figure
from cutexp.trials.replicates import Replicates
from cutexp.trials.trials import Column

SIGNIFICANT = 0.05
MOST_PAIRS, MOST_EFFECTS = 6, 20
MOST_DOTS = 3_000
GRID = 41
HEIGHT = 300
TIED = 0.95  # the correlation at which a factor is moved with another, rather than held


@dataclass(frozen=True)
class Plots:
    report: TrialReport
    response: FittedResponse
    anova: Anova

    def pareto(self) -> list[Chart]:
        """The Pareto chart of the standardised effects, the largest on top."""
        tested = [one for one in self.anova.estimates[1:] if one.p is not None]
        tested = sorted(tested, key=lambda one: abs(one.t))[-MOST_EFFECTS:]
        if not tested:
            return []
        sizes, places = np.abs([one.t for one in tested]), np.arange(float(len(tested)))
        ends, heights = np.column_stack((0 * sizes, sizes)), np.column_stack((places, places))
        critical = np.full(2, stdtrit(tested[0].dof, 1 - SIGNIFICANT / 2))
        series = [
            Series("", "bar", broken_line(ends), broken_line(heights), COLOURS[0]),
            Series(
                f"p = {SIGNIFICANT}", "dashed", critical, np.array([-0.5, len(sizes) - 0.5]), INK
            ),
        ]
        axes = Axis("standardised effect, |t|"), Axis("", ticks=[one.name for one in tested])
        return [
            Chart("pareto", "Pareto chart of effects", *axes, series, height=140 + 24 * len(sizes))
        ]

    def main_effects(self) -> list[Chart]:
        measured, charts = self.response.measured, []
        levels = {at: self._levels(at) for at in self._varied}
        span = _padded(np.concatenate([one.means(measured) for one in levels.values()]))
        for at, own in levels.items():
            factor, means = self.report.factors[at], own.means(measured)
            hover = [
                f"{factor.name} {text}: {figure(mean)}\nthe mean of {count}"
                for text, mean, count in zip(own.texts, means, np.bincount(own.places), strict=True)
            ]
            series = [
                Series("", "dashed", own.positions[[0, -1]], np.full(2, measured.mean())),
                Series("", "linked", own.positions, means, COLOURS[0], hover),
            ]
            caption = "Its values are gathered into bands." if own.banded else ""
            axes = (_axis(factor), Axis(self.response.title, span=span))
            charts.append(Chart("effect", factor.name, *axes, series, caption, HEIGHT - 40, True))
        return charts

    def interactions(self) -> list[Chart]:
        charts, tested = [], {term.factors: term for term in self.anova.terms}
        pairs = sorted(
            itertools.combinations(self._varied, 2),
            key=lambda pair: (-self.anova.share_of(*pair), -sum(map(self.anova.share_of, pair))),
        )
        for pair in pairs[:MOST_PAIRS]:
            along, by = sorted(pair, key=lambda at: bool(self.report.factors[at].labels))
            across, lines = self._levels(along, 3), self._levels(by, 3)
            counts, sums = lines.crossed(across, self.response.measured)
            first, second = (self.report.factors[at] for at in (along, by))
            series = [
                Series(
                    f"{second.name} {text}",
                    "linked",
                    across.positions[n > 0],
                    total[n > 0] / n[n > 0],
                    colour,
                )
                for text, n, total, colour in zip(lines.texts, counts, sums, COLOURS, strict=False)
                if (n > 0).sum() > 1
            ]
            if len(series) < 2:
                continue
            if (term := tested.get(pair)) and len(term.factors) == 2:
                caption = f"{self.anova.share(term):.1%} of the variation"
                caption += f", as {term.name}." if " = " in term.name else "."
            else:
                caption = "Not tested: the other factors can bend these lines."
            axes = (_axis(first), Axis(self.response.title))
            title = f"{first.name} × {second.name}"
            charts.append(Chart("interaction", title, *axes, series, caption, HEIGHT + 20, True))
        return charts

    def surfaces(self) -> list[Chart]:
        """Contours over the pairs of numbers that matter most, or the curve over the only one."""
        numeric = [at for at in self._varied if not self.report.factors[at].labels]
        if len(numeric) == 1:
            return [self._curve(numeric[0])]
        strongest = sorted(sorted(numeric, key=self.anova.share_of, reverse=True)[:4])
        return [self._contours(*pair) for pair in itertools.combinations(strongest, 2)]

    def residuals(self, suspects: Ints) -> list[Chart]:
        response, count = self.response, len(self.response.measured)
        measured, held_out = response.measured, response.held_out
        groups = Replicates.of(response.settings)
        fitted = response.predict(groups.settings)[groups.places]
        thinned = np.unique(np.linspace(0, count - 1, min(count, MOST_DOTS)).astype(np.int64))
        misses, lines = measured - held_out, np.array(response.lines, np.float64)
        scores = ndtri((np.argsort(np.argsort(misses)) + 0.625) / (count + 0.25))  # Blom's

        def dots(name: str, x: Floats, y: Floats, rows: Ints = thinned) -> Series:
            hover = [f"row {response.lines[row]}: {figure(measured[row])}" for row in rows]
            colour = {"fitted": COLOURS[4], "suspect": COLOURS[1]}.get(name, COLOURS[0])
            style: Style = "rings" if name == "suspect" else "dots"
            return Series(name, style, x[rows], y[rows], colour, hover)

        def chart(title: str, x: Floats, y: Floats, axes: str, *more: Series) -> Chart:
            series = [*more, dots("cross-validated", x, y)]
            series += [dots("suspect", x, y, suspects)] if len(suspects) else []
            across, up = map(Axis, axes.split(", "))
            return Chart("residuals", title, across, up, series, "", HEIGHT + 20, True)

        def guide(x: Floats, slope: float, height: float = 0.0) -> Series:
            ends = np.array([x.min(), x.max()])
            return Series("", "dashed", ends, height + slope * ends)

        parity = [guide(measured, 1), dots("fitted", measured, fitted)]
        if response.validation:
            parity.append(Series("validation", "crosses", *response.validation, COLOURS[2]))
        normal = guide(scores, float(misses.std()), float(misses.mean()))
        return [
            chart("Parity", measured, held_out, "measured, predicted", *parity),
            chart("Residuals", held_out, misses, "predicted, residual", guide(held_out, 0)),
            chart("In the table's order", lines, misses, "row, residual", guide(lines, 0)),
            chart("Normal plot", scores, misses, "normal score, residual", normal),
        ]

    @cached_property
    def _varied(self) -> list[int]:
        return np.flatnonzero(np.ptp(self.response.settings, axis=0) > 0).tolist()

    def _levels(self, at: int, bands: int = 5) -> Levels:
        return Levels.of(self.report.factors[at], self.response.settings[:, at], bands)

    @cached_property
    def _held(self) -> Floats:
        """Where the other factors stand: at the middle level, and at a category's best."""
        settings, held = self.response.settings, []
        for at, factor in enumerate(self.report.factors):
            if factor.labels:
                levels = self._levels(at)
                sign = -1 if self.response.goal == "maximize" else 1
                held.append(
                    levels.positions[(sign * levels.means(self.response.measured)).argmin()]
                )
            else:
                held.append(np.median(np.unique(settings[:, at])))
        middle = np.array(held)
        if self._tried(middle[None])[0]:
            return middle
        scaled = (settings - middle) / np.maximum(np.ptp(settings, axis=0), 1e-300)
        return settings[(scaled**2).sum(axis=1).argmin()]

    def _tried(self, points: Floats) -> Flags:
        return self.report.tried(points) if self.report.tried else np.ones(len(points), bool)

    def _predicted(self, points: Floats) -> Floats:
        values, inside = np.full(len(points), np.nan), self._tried(points)
        if inside.any():
            values[inside] = self.response.predict(points[inside])
        return np.where(np.isfinite(values), values, np.nan)

    def _steps(self, at: int) -> Floats:
        values = self.response.settings[:, at]
        return np.linspace(values.min(), values.max(), GRID)

    def _held_text(self, *shown: int) -> str:
        held = [
            f"{factor.name} {factor.text(value)} {factor.unit}".strip()
            for at, (factor, value) in enumerate(zip(self.report.factors, self._held, strict=True))
            if at not in shown
        ]
        return f"At {', '.join(held)}." if held else ""

    def _contours(self, across: int, up: int) -> Chart:
        x, y, points = self._steps(across), self._steps(up), np.tile(self._held, (GRID**2, 1))
        points[:, across], points[:, up] = np.tile(x, GRID), np.repeat(y, GRID)
        followers = self._follow(points, across, up)
        z = self._predicted(points).reshape(GRID, GRID)
        known, caption = z[~np.isnan(z)], self._held_text(across, up, *followers)
        for at, leader in followers.items():
            caption += (
                f" {self.report.factors[at].name} follows {self.report.factors[leader].name}."
            )
        contours = None
        if len(known) < 3 * GRID:
            caption += " The trials enclose no area here."
        elif np.ptp(known) < 1e-6 * np.ptp(self.response.measured):
            caption += f" The model gives {figure(known[0])} throughout."
        else:
            contours = Contours(x, y, z, _round_levels(known.min(), known.max()))
        first, second = (self.report.factors[at] for at in (across, up))
        axes = (Axis(first.title, span=_padded(x)), Axis(second.title, span=_padded(y)))
        title, marks = f"{first.name} and {second.name}", self._marks(across, up, *followers)
        return Chart("contours", title, *axes, marks, caption.strip(), HEIGHT + 60, True, contours)

    def _follow(self, points: Floats, *axes: int) -> dict[int, int]:
        """Moves each factor that was tied to an axis along with it. Returns them and their axes."""
        settings, followers = self.response.settings, {}
        for at, axis in itertools.product(self._varied, axes):
            free = at not in axes and not self.report.factors[at].labels
            if free and abs(np.corrcoef(settings[:, at], settings[:, axis])[0, 1]) > TIED:
                line = np.polynomial.Polynomial.fit(settings[:, axis], settings[:, at], 1)
                ends = settings[:, at].min(), settings[:, at].max()
                points[:, at], followers[at] = np.clip(line(points[:, axis]), *ends), axis
        return followers

    def _marks(self, across: int, up: int, *moved: int) -> list[Series]:
        """The trials in this slice, and the places of those beside it."""
        settings, measured = self.response.settings, self.response.measured
        near = np.abs(settings - self._held) <= 1e-6 * np.ptp(settings, axis=0)
        near[:, [across, up, *moved]] = True
        within = near.all(axis=1)
        spots, places = np.unique(settings[:, [across, up]], axis=0, return_inverse=True)
        counts = np.bincount(places, within)
        means = np.bincount(places, measured * within)[counts > 0] / counts[counts > 0]
        hover = [f"measured {figure(mean)}" for mean in means[:MOST_DOTS]]
        here, beside = spots[counts > 0][:MOST_DOTS], spots[counts == 0]
        beside = beside[:: 1 + len(beside) // 300]
        marks = [
            Series("trial", "dots", here[:, 0], here[:, 1], INK, hover),
            Series("trial off this slice", "rings", beside[:, 0], beside[:, 1], COLOURS[1]),
        ]
        return [series for series in marks if len(series.x)]

    def _curve(self, along: int) -> Chart:
        factors, settings, x = self.report.factors, self.response.settings, self._steps(along)
        by = max((at for at in self._varied if at != along), key=self.anova.share_of, default=None)
        levels, series = [None] if by is None else np.unique(settings[:, by]).tolist(), []
        for level, colour in zip(levels, COLOURS, strict=False):
            points, rows, name = np.tile(self._held, (GRID, 1)), np.arange(len(settings)), ""
            points[:, along] = x
            if by is not None and level is not None:
                points[:, by], name = level, f"{factors[by].name} {factors[by].text(level)}"
                rows = np.flatnonzero(settings[:, by] == level)
            rows = rows[:: 1 + len(rows) // MOST_DOTS]
            series.append(Series(name, "line", x, self._predicted(points), colour))
            series.append(
                Series(name, "dots", settings[rows, along], self.response.measured[rows], colour)
            )
        axes = (_axis(factors[along]), Axis(self.response.title))
        caption = self._held_text(along, along if by is None else by)
        return Chart("curve", factors[along].name, *axes, series, caption, HEIGHT + 60, True)


def _axis(factor: Column) -> Axis:
    return Axis(factor.title, ticks=list(factor.labels) if factor.labels else None)


def _padded(values: Floats) -> tuple[float, float]:
    margin = 0.06 * (np.ptp(values) or 1)
    return float(values.min() - margin), float(values.max() + margin)


def _round_levels(low: float, high: float) -> Floats:
    rough = (high - low) / 10
    unit = 10 ** np.floor(np.log10(rough))
    step = unit * next(size for size in (1, 2, 2.5, 5, 10) if size * unit >= rough * (1 - 1e-9))
    return np.arange(np.ceil(low / step), np.floor(high / step) + 1) * step
