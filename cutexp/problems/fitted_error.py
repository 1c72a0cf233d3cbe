"""How far a fitted response may be from the truth at a point, as operations of the graph."""

from collections.abc import Mapping
from functools import partial, reduce
from typing import Annotated, Self

from pydantic import Field, model_validator

from cutexp.problems.fields import Formula
from cutexp.problems.formula import parse
from cutexp.problems.graph import Graph, Node
from cutexp.problems.interpreter import Op
from cutexp.support.validation import Schema

MAX_TERMS = 100
Size = Annotated[float, Field(ge=0)]


class PredictionError(Schema):
    """Deviations of ln y if `log`, else of y. fitting/prediction_error.py gives the method."""

    log: bool
    scatter: Size  # of one cut about the true value
    lack_of_fit: Size
    doubt: Size  # the weight of the gap between the model and the second opinion
    terms: Annotated[list[Formula], Field(min_length=1, max_length=MAX_TERMS)]
    second_opinion: list[float]  # a coefficient for each term
    factor: list[list[float]]  # of those coefficients' covariance; rows lack their leading zeros

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        size = len(self.terms)
        if list(map(len, (self.second_opinion, *self.factor))) != [size, *range(size, 0, -1)]:
            raise ValueError("second_opinion and factor do not match the terms")
        return self

    def node(self, graph: Graph, names: Mapping[str, Node], response: str, one_cut: bool) -> Node:
        """The deviation of the true value about `response`, or of what `one_cut` measures."""
        add, times = partial(graph.apply, Op.add), partial(graph.apply, Op.mul)
        terms = [graph.formula(parse(text, "error"), names) for text in self.terms]

        def combined(row: list[float]) -> Node:
            return reduce(add, map(times, map(graph.number, row), terms[-len(row) :]))

        own = graph.apply(Op.log, names[response]) if self.log else names[response]
        gap = graph.apply(Op.sub, combined(self.second_opinion), own)
        parts = [times(gap, graph.number(self.doubt)), *map(combined, self.factor)]
        even = graph.number(self.lack_of_fit**2 + one_cut * self.scatter**2)
        return graph.apply(Op.sqrt, reduce(add, (times(part, part) for part in parts), even))
