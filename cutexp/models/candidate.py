"""A model of one response, as text that a problem file can hold, with its scores."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from cutexp.expressions.formula import parse
from cutexp.expressions.graph import Graph
from cutexp.models.observations import Observations
from cutexp.problems.stored_kriging import KrigingSum
from cutexp.support.arrays import Floats

PRINTING_ERROR = 1e-4  # that rounding a formula's numbers may cause, as a share of the spread


class Printable(Protocol):
    def text(self, digits: int) -> str: ...


@dataclass(frozen=True)
class Score:
    rmse: float
    r2: float

    @classmethod
    def of(cls, predicted: Floats, measured: Floats) -> "Score":
        with np.errstate(over="ignore"):
            return cls.from_squared(float(np.mean((predicted - measured) ** 2)), measured)

    @classmethod
    def from_squared(cls, squared: float, measured: Floats) -> "Score":
        squared = squared if math.isfinite(squared) else math.inf
        variance = float(measured.var())
        return cls(math.sqrt(squared), 1 - squared / variance if variance else math.nan)


@dataclass(frozen=True)
class Candidate:
    model: str
    definition: str | KrigingSum
    fitted: Floats  # for each group of readings
    held_out: Floats  # for each group, from a model that did not see it
    probed: Floats  # at points all over the tried region
    lowest: float  # among those, before any floor

    @property
    def formula(self) -> str:
        """For kriging, a description in words."""
        return str(self.definition)


def predict(definition: str | KrigingSum, names: Sequence[str], inputs: Floats) -> Floats:
    """By the same code that later optimises the model."""
    graph, columns = Graph(len(names)), {name: at for at, name in enumerate(names)}
    if isinstance(definition, str):
        node = graph.formula(parse(definition, "the fitted formula"), columns)
    else:
        node = definition.node(graph, columns)
    return graph.program([node])(np.array(inputs, np.float64, order="C"))[:, 0]


def printed(model: Printable, data: Observations) -> str:
    """With as few digits as leave the predictions as they are."""
    exact = predict(model.text(17), data.names, data.settings)
    # Relative as well, for responses that span decades.
    allowed = PRINTING_ERROR * np.minimum(data.means.std(), np.abs(exact) + 1e-3 * data.means.std())
    texts = (model.text(digits) for digits in range(5, 17))
    faithful = (
        t for t in texts if (abs(predict(t, data.names, data.settings) - exact) <= allowed).all()
    )
    return next(faithful, model.text(17))
