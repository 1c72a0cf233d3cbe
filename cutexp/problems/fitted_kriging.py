"""A kriging model in a problem file: plain numbers, which become operations of the graph."""

import math
from collections.abc import Mapping
from functools import partial, reduce
from typing import Annotated, Self

from pydantic import Field, model_validator

from cutexp.problems.fields import Formula
from cutexp.problems.formula import parse
from cutexp.problems.graph import Graph, Node
from cutexp.problems.interpreter import Op
from cutexp.support.validation import Schema

MAX_AXES = 100
MAX_POINTS = 500


class KrigingSum(Schema):
    """trend + Σ weight · Matérn 5/2 of the distance to each point; of ln y if `log`."""

    log: bool
    trend: Formula
    axes: Annotated[list[Formula], Field(min_length=1, max_length=MAX_AXES)]
    points: Annotated[list[list[float]], Field(max_length=MAX_POINTS)]  # a weight, then a place
    floor: float | None = None

    @model_validator(mode="after")
    def _has_whole_points(self) -> Self:
        if any(len(point) != 1 + len(self.axes) for point in self.points):
            raise ValueError("each point needs a weight, and then a number for each axis")
        return self

    def __str__(self) -> str:
        return f"kriging{' of its logarithm' * self.log}, on {len(self.points)} settings"

    @property
    def formulas(self) -> list[str]:
        return [self.trend, *self.axes]

    def node(self, graph: Graph, names: Mapping[str, Node]) -> Node:
        add, times = partial(graph.apply, Op.add), partial(graph.apply, Op.mul)
        total, *axes = (graph.formula(parse(text, "kriging"), names) for text in self.formulas)
        for weight, *place in self.points:
            gaps = [
                graph.apply(Op.sub, axis, graph.number(at))
                for axis, at in zip(axes, place, strict=True)
            ]
            squared = reduce(add, (times(gap, gap) for gap in gaps))
            falling = times(graph.apply(Op.sqrt, squared), graph.number(-math.sqrt(5)))
            rising = add(times(squared, graph.number(5 / 3)), graph.number(1))
            matern = times(graph.apply(Op.sub, rising, falling), graph.apply(Op.exp, falling))
            total = add(total, times(matern, graph.number(weight)))
        if self.log:
            return graph.apply(Op.exp, total)
        return total if self.floor is None else graph.apply(Op.max, total, graph.number(self.floor))
