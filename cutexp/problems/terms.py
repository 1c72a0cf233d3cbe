"""A model's limits as columns to compute: as they stand, or as they hold at its confidence."""

from collections.abc import Sequence
from functools import cached_property

from cutexp.errors import InputError
from cutexp.problems.graph import Node
from cutexp.problems.limits import Limit
from cutexp.problems.model import Model
from cutexp.problems.uncertain_model import Computation, UncertainModel


class Terms:
    def __init__(self, model: Model) -> None:
        self.model, self._sure = model, bool(model.spec.confidence)
        self._excesses: dict[tuple[Limit, ...], Computation] = {}

    @cached_property
    def uncertain(self) -> UncertainModel:
        return UncertainModel(self.model)

    def check(self, limits: Sequence[Limit]) -> None:
        spec = self.model.spec
        if (self._sure or spec.uncertain) and not self.uncertain.laws and not spec.measured:
            raise InputError(
                f"{spec.name} names nothing as uncertain, so a confidence means nothing. Add a "
                "section to its file, such as `uncertain: {kc: {lognormal: 0.15}}`."
            )
        for limit in limits if self._sure else ():
            self.uncertain.held(limit)

    def nodes(self, limits: Sequence[Limit]) -> list[Node]:
        """One for each limit, then the bounds' crossings, then the equalities' lower sides."""
        sides = [
            [self.uncertain.held(limit)]
            if self._sure and not limit.is_equality
            else self.model.sides(limit)
            for limit in limits
        ]
        lower = [node for pair in sides for node in pair[1:]]
        return [*(pair[0] for pair in sides), *self.model.crossings.values(), *lower]

    def program(self, nodes: Sequence[Node]) -> Computation:
        return self.uncertain.program(nodes) if self._sure else self.model.graph.program(nodes)

    def excess(self, limits: Sequence[Limit]) -> Computation:
        """A column a limit, an equality's too."""
        if tuple(limits) not in self._excesses:
            node_of = self.uncertain.held if self._sure else self.model.excess
            self._excesses[tuple(limits)] = self.program([node_of(limit) for limit in limits])
        return self._excesses[tuple(limits)]

    def is_sampled(self, limits: Sequence[Limit]) -> bool:
        return self._sure and any(map(self.uncertain.draws_of, self.nodes(limits)))
