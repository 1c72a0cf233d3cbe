"""A chart as a matplotlib figure, for PDF, SVG and PNG."""

import io
import textwrap
import warnings
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter
from PIL import Image

from cutexp.charts.chart import SHADES, Axis, Chart, Contours, Series

DOTS_PER_INCH = 90
_MARKS = {"linestyle": "none", "markeredgewidth": 1}
_STYLES: dict[str, dict[str, Any]] = {
    "line": {"linewidth": 1.4},
    "dashed": {"linewidth": 1, "linestyle": ":"},
    "steps": {"linewidth": 1.4, "drawstyle": "steps-post"},
    "thin": {"linewidth": 0.7, "alpha": 0.45},
    "bar": {"linewidth": 5, "alpha": 0.35, "solid_capstyle": "butt"},
    "dots": _MARKS | {"marker": "o", "markersize": 4, "markeredgewidth": 0, "alpha": 0.8},
    "rings": _MARKS | {"marker": "D", "markersize": 5, "markerfacecolor": "none"},
    "crosses": _MARKS | {"marker": "x", "markersize": 5},
    "linked": {"linewidth": 1.4, "marker": "o", "markersize": 4},
}


def render(chart: Chart, kind: str) -> bytes:
    content = io.BytesIO()
    with warnings.catch_warnings(action="ignore"):  # about glyphs that the font lacks
        _figure(chart)[0].savefig(content, format=kind, dpi=DOTS_PER_INCH)
    return content.getvalue()


class Backdrop:
    """A chart drawn once, on which one series after another is stamped, 20 times as fast."""

    def __init__(self, chart: Chart) -> None:
        figure, self._axes = _figure(chart)
        self._canvas = FigureCanvasAgg(figure)
        with warnings.catch_warnings(action="ignore"):
            self._canvas.draw()
        self._axes.set_autoscale_on(False)
        self._blank = self._canvas.copy_from_bbox(figure.bbox)

    def holds(self, series: Series) -> bool:
        ranges = ((series.x, self._axes.get_xlim()), (series.y, self._axes.get_ylim()))
        return not any(((values < low) | (values > high)).any() for values, (low, high) in ranges)

    def png_with(self, series: Series) -> bytes:
        self._canvas.restore_region(self._blank)
        stamp = _draw(self._axes, series)
        self._axes.draw_artist(stamp)
        stamp.remove()
        content = io.BytesIO()
        picture = Image.fromarray(np.asarray(self._canvas.buffer_rgba())).convert("RGB")
        picture.save(content, "png", compress_level=1)
        return content.getvalue()


def _figure(chart: Chart) -> tuple[Figure, Axes]:
    size = (5.6 if chart.small else 8, chart.height / 100)
    figure = Figure(size, dpi=DOTS_PER_INCH, layout="constrained")
    axes = figure.add_subplot()
    axes.set_title(_text(chart.title), fontsize=10)
    axes.grid(color="#e8e8e8")
    axes.tick_params(labelsize=8)
    axes.set(xscale="log" if chart.x.log else "linear", yscale="log" if chart.y.log else "linear")
    if chart.contours:
        _contours(axes, chart.contours)
    entries: dict[str, Any] = {}
    for series in chart.series:
        if not series.hidden:
            drawn = _draw(axes, series)
            if series.name and series.style not in ("band", "labels"):
                entries.setdefault(textwrap.fill(_text(series.name), 36), drawn)
    axes.set(
        **{key: axis.span for key, axis in (("xlim", chart.x), ("ylim", chart.y)) if axis.span}
    )
    _shape(axes.xaxis, chart.x)
    _shape(axes.yaxis, chart.y)
    if entries:
        place: Any = "outside lower center" if chart.small else "outside right upper"
        figure.legend(
            entries.values(), entries, loc=place, fontsize=8, frameon=False, ncols=1 + chart.small
        )
    return figure, axes


def _contours(axes: Axes, contours: Contours) -> None:
    grid = (contours.x, contours.y, contours.z, contours.levels)
    axes.contourf(*grid, cmap=LinearSegmentedColormap.from_list("", SHADES), extend="both")
    axes.clabel(axes.contour(*grid, colors="#5b7f9b", linewidths=0.7), fontsize=7, fmt="%g")


def _draw(axes: Axes, series: Series) -> Any:
    if series.style == "labels":
        look: dict[str, Any] = {"fontsize": 7, "ha": "center", "va": "center", "clip_on": True}
        places = zip(series.x, series.y, series.hover or (), strict=False)
        return [axes.text(x, y, _text(text), color=series.colour, **look) for x, y, text in places]
    if series.style == "band":
        return axes.fill(series.x, series.y, color=series.colour, alpha=0.18, linewidth=0)[0]
    return axes.plot(series.x, series.y, color=series.colour, **_STYLES[series.style])[0]


def _shape(drawn: Any, axis: Axis) -> None:
    drawn.set_label_text(_text(axis.title), fontsize=9)
    if axis.ticks:
        drawn.set_ticks(range(len(axis.ticks)), [_text(tick[:60]) for tick in axis.ticks])
        drawn.set_inverted(axis.downward)
    elif axis.log or axis.percent:
        scale, sign = (100, "%") if axis.percent else (1, "")
        drawn.set_major_formatter(FuncFormatter(lambda value, _: f"{scale * value:g}{sign}"))
        drawn.set_minor_formatter(NullFormatter())
        low, high = axis.span or drawn.get_data_interval()
        if axis.log and high < 100 * low:
            drawn.set_major_locator(LogLocator(subs=(1, 2, 5)))


def _text(text: str) -> str:
    """matplotlib reads what stands between dollar signs as mathematics."""
    return text.replace("$", r"\$")
