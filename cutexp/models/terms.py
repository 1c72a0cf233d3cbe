"""The terms of a response surface, over inputs that are coded from -1 to 1."""

import itertools
import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cutexp.models.algebra import Sum
from cutexp.models.observations import Observations
from cutexp.support.arrays import Flags, Floats

Term = tuple[int, ...]  # the columns that are multiplied; none for the constant

MOST_TERMS = 300  # a formula cannot hold many more; past this, interactions are left out


@dataclass(frozen=True)
class Coding:
    data: Observations
    log_inputs: bool = False  # those that are always above 0

    @cached_property
    def logged(self) -> Flags:
        return (self.data.low > 0) & ~self.data.dummies & self.log_inputs

    def orders(self, every_dummy: bool, most: int = MOST_TERMS) -> list[list[Term]]:
        """Main effects, interactions and squares; of each category's first dummy too, or not."""
        data = self.data
        bases = set() if every_dummy else {own[0] for own in data.categories}
        columns = [at for at in range(len(data.names)) if at not in bases]
        squares: list[Term] = [(at, at) for at in np.flatnonzero(~data.dummies).tolist()]
        pairs: list[Term] = [
            pair
            for pair in itertools.combinations(columns, 2)
            if not any(pair[0] in own and pair[1] in own for own in data.categories)
        ]
        fits = 1 + len(columns) + len(pairs) + len(squares) <= most
        return [[(at,) for at in columns], pairs if fits else [], squares]

    def design(self, terms: list[Term], settings: Floats) -> Floats:
        middle, half = self._middle_and_half
        coded = (self._scaled(settings) - middle) / half
        return np.column_stack([coded[:, term].prod(axis=1) for term in terms])

    def term_text(self, term: Term) -> str:
        middle, half = self._middle_and_half
        factors = [
            self._name(at)
            if self.data.dummies[at]
            else f"({self._name(at)} - {middle[at]:.10g}) / {half[at]:.10g}".replace("- -", "+ ")
            for at in term
        ]
        if len(term) == 2 and term[0] == term[1]:
            return f"({factors[0]})^2"
        return " * ".join(factors) or "1"

    def multiplied_out(self, terms: list[Term], coefficients: Floats) -> Sum:
        """From coded inputs back to the user's own."""
        middle, half = self._middle_and_half
        total = Sum()
        for term, coefficient in zip(terms, coefficients, strict=True):
            parts = [
                ((-middle[at] / half[at], ()), (1 / half[at], ((self._name(at), 1),)))
                for at in term
            ]
            for picks in itertools.product(*parts):
                factors = [factor for _, own in picks for factor in own]
                total += Sum.term(coefficient * math.prod(size for size, _ in picks), *factors)
        return total

    def _name(self, at: int) -> str:
        return f"ln({self.data.names[at]})" if self.logged[at] else self.data.names[at]

    def _scaled(self, settings: Floats) -> Floats:
        return np.where(self.logged, np.log(np.where(self.logged, settings, 1.0)), settings)

    @cached_property
    def _middle_and_half(self) -> tuple[Floats, Floats]:
        low, high = self._scaled(np.array([self.data.low, self.data.high]))
        as_is = self.data.dummies | (high == low)
        return np.where(as_is, 0.0, (high + low) / 2), np.where(as_is, 1.0, (high - low) / 2)
