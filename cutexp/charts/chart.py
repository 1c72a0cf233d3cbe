"""What a chart shows, whoever draws it."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from cutexp.support.arrays import Floats

# Okabe and Ito's colours and Tol's, which readers with colour blindness can tell apart.
COLOURS = (
    *("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00"),
    *("#56b4e9", "#332288", "#999933", "#882255", "#777777"),
)
INK = "#222222"

Style = Literal[
    "line", "dashed", "steps", "thin", "bar", "band", "dots", "rings", "crosses", "linked",
    "labels",  # each point's `hover`, written in its place
]  # fmt: skip
SHADES = ("#f7fbff", "#c6dbef", "#6baed6")  # of contours, from low to high: marks show on all


@dataclass(frozen=True)
class Axis:
    title: str
    log: bool = False
    ticks: list[str] | None = None  # labels for the positions 0, 1, 2...
    downward: bool = False
    percent: bool = False
    span: tuple[float, float] | None = None  # fixed ends, in the data's units

    @classmethod
    def fitting(cls, title: str, values: Floats) -> "Axis":
        """Logarithmic where positive values span over a decade, unless the least is all but 0."""
        low, high = values.min(initial=np.inf), values.max(initial=0)
        return cls(title, log=bool(low > 0 and 15 < high / low < 1e5))


@dataclass(frozen=True)
class Series:
    name: str  # series of one name share a legend entry; an empty name has none
    style: Style
    x: Floats
    y: Floats  # NaN breaks a line. A band's points are its outline.
    colour: str = INK
    hover: list[str] | None = None
    hidden: bool = False  # until its legend entry is clicked; left out in print


@dataclass(frozen=True)
class Contours:
    x: Floats
    y: Floats
    z: Floats  # a row for each y. NaN leaves a blank.
    levels: Floats  # evenly spaced, at least two


@dataclass(frozen=True)
class Chart:
    name: str  # for its file
    title: str
    x: Axis
    y: Axis
    series: list[Series] = field(default_factory=list)
    caption: str = ""
    height: int = 440  # pixels
    small: bool = False
    contours: Contours | None = None  # under the series


def broken_line(lines: Floats) -> Floats:
    """The rows of `lines`, as one line with a break after each."""
    return np.column_stack((lines, np.full(len(lines), np.nan))).ravel()
