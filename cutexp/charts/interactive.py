"""A chart as a plotly figure."""

import html
import math
from typing import Any

import numpy as np

from cutexp.charts.chart import INK, SHADES, Axis, Chart, Contours, Series
from cutexp.support.arrays import Floats

LONGEST_LABEL = 60
_STYLES: dict[str, dict[str, Any]] = {
    "line": {"mode": "lines", "line": {"width": 2}},
    "dashed": {"mode": "lines", "line": {"width": 1.5, "dash": "dot"}},
    "steps": {"mode": "lines", "line": {"width": 2, "shape": "hv"}},
    "thin": {"mode": "lines", "line": {"width": 1}, "opacity": 0.45},
    "bar": {"mode": "lines", "line": {"width": 7}, "opacity": 0.35},
    "band": {"mode": "lines", "line": {"width": 0}, "fill": "toself", "opacity": 0.18},
    "dots": {"mode": "markers", "marker": {"size": 6}, "opacity": 0.8},
    "rings": {"mode": "markers", "marker": {"size": 9, "symbol": "diamond-open"}},
    "crosses": {"mode": "markers", "marker": {"size": 8, "symbol": "x"}},
    "linked": {"mode": "lines+markers", "line": {"width": 2}},
    "labels": {"mode": "text", "hoverinfo": "skip"},
}


def plotly_figure(chart: Chart) -> dict[str, Any]:
    named: set[str] = {""}
    traces = [_contours(chart.contours)] if chart.contours else []
    for series in chart.series:
        listed = series.name not in named and series.style not in ("band", "labels")
        traces.append(_trace(series) | {"showlegend": listed})
        named |= {series.name} if listed else set()
    below = {"orientation": "h", "yref": "container", "y": 0, "yanchor": "bottom"}
    layout = {
        "height": chart.height,
        "margin": {"l": 60, "r": 15, "t": 25, "b": 45},
        "font": {"family": "system-ui, sans-serif", "size": 12, "color": INK},
        "xaxis": _axis(chart.x, [series.x for series in chart.series]),
        "yaxis": _axis(chart.y, [series.y for series in chart.series]),
        "hovermode": "closest",
        "showlegend": len(named) > 1,
        "legend": {"tracegroupgap": 0} | (below if chart.small else {}),
    }
    return {"data": traces, "layout": layout}


def _trace(series: Series) -> dict[str, Any]:
    style = _STYLES[series.style]
    trace = style | {
        "type": "scatter",
        "name": _label(series.name),
        "legendgroup": series.name,
        "x": _short(series.x),
        "y": _short(series.y),
        "line": style.get("line", {}) | {"color": series.colour},
        "marker": style.get("marker", {}) | {"color": series.colour},
        "fillcolor": series.colour,
        "legendrank": 2 if series.hidden else 1,
        "visible": "legendonly" if series.hidden else True,
        "hoverlabel": {"namelength": -1, "align": "left"},
    }
    if series.hover:
        texts = [_text(text).replace("\n", "<br>") for text in series.hover]
        if series.style == "labels":
            return trace | {"text": texts, "textfont": {"size": 10, "color": series.colour}}
        return trace | {"hovertext": texts, "hoverinfo": "text"}
    return trace | {"hoverinfo": "skip" if series.style in ("band", "bar") else "x+y+name"}


def _contours(contours: Contours) -> dict[str, Any]:
    first, second, last = (float(contours.levels[at]) for at in (0, 1, -1))
    return {
        "type": "contour",
        "x": _short(contours.x),
        "y": _short(contours.y),
        "z": [_short(row) for row in contours.z],
        "contours": {
            "start": first,
            "end": last,
            "size": second - first,
            "showlabels": True,
            "labelfont": {"size": 10, "color": INK},
        },
        "colorscale": [[at / (len(SHADES) - 1), shade] for at, shade in enumerate(SHADES)],
        "line": {"color": "#5b7f9b", "width": 0.7},
        "showscale": False,
        "hoverongaps": False,
        "hovertemplate": "%{z:.4g} at %{x:.4g}, %{y:.4g}<extra></extra>",
    }


def _axis(axis: Axis, values: list[Floats]) -> dict[str, Any]:
    layout: dict[str, Any] = {
        "title": {"text": _text(axis.title), "standoff": 8},
        "type": "log" if axis.log else "linear",
        "automargin": True,
        "zeroline": False,
        "gridcolor": "#e8e8e8",
        "exponentformat": "power",
    }
    if axis.ticks:
        ends = [-0.6, len(axis.ticks) - 0.4]
        layout["range"] = ends[::-1] if axis.downward else ends
        layout |= {
            "tickvals": list(range(len(axis.ticks))),
            "ticktext": list(map(_label, axis.ticks)),
        }
    if axis.log:
        drawn = np.concatenate([[], *values])
        drawn = drawn[drawn > 0]
        decades = np.log10(drawn.max() / drawn.min()) if len(drawn) else 0
        # plotly's own choice labels every digit, and the labels run into each other.
        layout |= {"dtick": "D2" if decades < 3.2 else 1} if decades > 0.7 else {}
        layout |= {"tickformat": ",~g", "minorloglabels": "complete"}
    if axis.span:
        ends = [math.log10(end) if axis.log else float(end) for end in axis.span]
        layout["range"] = ends[::-1] if axis.downward else ends
    if axis.percent:
        layout["tickformat"] = ".2~p"
    return layout


def _text(text: str) -> str:
    """plotly reads tags in any text, links among them."""
    return html.escape(text, quote=False)


def _label(text: str) -> str:
    return _text(text if len(text) <= LONGEST_LABEL else f"{text[: LONGEST_LABEL - 1]}…")


def _short(values: Floats) -> list[float | None]:
    return [float(f"{value:.7g}") if math.isfinite(value) else None for value in values.tolist()]
