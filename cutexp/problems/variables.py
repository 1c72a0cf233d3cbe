"""A variable as nodes of the graph: its bounds, and its value at a coordinate of the cube."""

from decimal import Decimal

import numpy as np

from cutexp.expressions.graph import Graph, Node
from cutexp.expressions.interpreter import Op
from cutexp.problems.schema import Variable
from cutexp.support.arrays import Flags, Floats

ON_STEP = 1e-9  # of a step: a bound this near to one includes it


class Steps:
    """The values `origin + k * step`, each the float that its decimal digits read as.

    They count from `low` where that is fixed, and otherwise from 0.
    """

    def __init__(self, graph: Graph, low: Node, step: float) -> None:
        self.graph, self.step = graph, step
        self.origin = graph.numbers.get(low, 0.0)
        decimals = max(map(_decimals, (self.origin, step)))
        self._unit = 10.0**decimals if decimals <= 12 else 1.0
        self._whole = [
            round(one * self._unit) if decimals <= 12 else one for one in (self.origin, step)
        ]

    def at_least(self, value: Node) -> Node:
        return self.value(self._count(Op.ceil, value, -ON_STEP))

    def at_most(self, value: Node) -> Node:
        return self.value(self._count(Op.floor, value, ON_STEP))

    def spread(self, column: Node, low: Node, high: Node, logarithmic: bool) -> Node:
        graph = self.graph
        if logarithmic:
            past = graph.apply(Op.add, high, graph.number(self.step))
            value = self.at_most(graph.apply(Op.spread_log, column, low, past))
            return graph.apply(Op.min, value, high)
        ends = (self._count(Op.floor, end, 0.5) for end in (low, high))
        return self.value(graph.apply(Op.spread_whole, column, *ends))

    def misses(self, values: Floats) -> Flags:
        count = (values - self.origin) / self.step
        return np.abs(count - np.round(count)) > 1e-6

    def value(self, count: Node) -> Node:
        graph = self.graph
        origin, step = map(graph.number, self._whole)
        whole = graph.apply(Op.add, origin, graph.apply(Op.mul, count, step))
        return graph.apply(Op.div, whole, graph.number(self._unit))

    def _count(self, rounding: Op, value: Node, shift: float) -> Node:
        graph = self.graph
        distance = graph.apply(Op.sub, value, graph.number(self.origin))
        count = graph.apply(Op.div, distance, graph.number(self.step))
        return graph.apply(rounding, graph.apply(Op.add, count, graph.number(shift)))


def spread(graph: Graph, variable: Variable, column: Node, low: Node, high: Node) -> Node:
    """The value of a variable without `step` or `choices`."""
    if variable.type == "real":
        op = Op.spread_log if variable.scale == "log" else Op.spread
        return graph.apply(op, column, low, high)
    if variable.scale == "log":
        real = graph.apply(Op.spread_log, column, low, graph.apply(Op.add, high, graph.number(1)))
        return graph.apply(Op.min, graph.apply(Op.floor, real), high)
    return graph.apply(Op.spread_whole, column, low, high)


def look_up(graph: Graph, key: Node, table: dict[float, float]) -> Node:
    found = graph.number(float("nan"))
    for wanted, value in table.items():
        distance = graph.apply(Op.abs, graph.apply(Op.sub, key, graph.number(wanted)))
        found = graph.apply(Op.select, distance, graph.number(value), found)
    return found


def _decimals(value: float) -> int:
    exponent = Decimal(f"{value:.15g}").as_tuple().exponent
    return max(0, -exponent) if isinstance(exponent, int) else 99
