"""A model whose uncertain names are drawn, and its limits as they hold with a given chance."""

import math
from collections.abc import Callable, Sequence
from functools import partial, reduce

import numpy as np

from cutexp.errors import InputError, suggest
from cutexp.problems.graph import Graph, Node
from cutexp.problems.interpreter import Op
from cutexp.problems.limits import Limit
from cutexp.problems.model import Model
from cutexp.problems.uncertain import Uncertain, uncertainties
from cutexp.problems.uncertain_forms import OTHER, Forms, rewritten
from cutexp.support.arrays import Floats

MOST_SAMPLED_CONFIDENCE = 0.999
MOST_SAMPLES = 16_384
CELLS = 250_000  # points times samples, at a time

Computation = Callable[[Floats], Floats]


class UncertainModel:
    """Adds to the model's graph a node for each draw, and every name as it follows from them."""

    def __init__(self, model: Model) -> None:
        self.model, self.graph = model, model.graph
        self.laws = uncertainties(model.spec)
        self.draws: dict[Node, Uncertain] = {}
        self.drawn: dict[Node, str] = {}
        for name in self.laws:
            self._check(name)
        self.names = model.names_with(self._perturbed)
        self._forms = Forms(self.graph, list(self.draws))
        self._held: dict[Limit, Node] = {}
        for name in (model.spec.simulator and model.spec.simulator.inputs) or []:
            if self.draws_of(self.names[name]):
                raise InputError(
                    f"{model.place}: the simulator's input '{name}' cannot be uncertain, since "
                    "each draw would take a call. Make its output uncertain instead."
                )

    def draws_of(self, node: Node) -> list[Node]:
        needed = self.graph.needed_by([node])
        return [draw for draw in self.draws if draw in needed]

    def node(self, text: str) -> Node:
        return self.model.node(text, self.model.place, self.names)

    def excess(self, limit: Limit) -> Node:
        return self.model.excess(limit, self.names)

    def held(self, limit: Limit) -> Node:
        """The excess at the confidence: a formula where there is one, or else one to sample."""
        if limit not in self._held:
            self._held[limit] = self._quantile(limit)
        return self._held[limit]

    def program(self, nodes: Sequence[Node]) -> Computation:
        """Computes `nodes`. For one that depends on draws, that is its sampled quantile."""
        parts = {at: _Part(self, [node]) for at, node in enumerate(nodes) if self.draws_of(node)}
        plain = self.graph.program(
            [self.graph.number(0) if at in parts else node for at, node in enumerate(nodes)]
        )
        if not parts:
            return plain
        samples = {at: self._sample(part.draws) for at, part in parts.items()}
        return partial(_with_quantiles, plain, parts, samples)

    def outcomes(self, nodes: Sequence[Node], point: Floats, count: int) -> Floats:
        """A row for each of `count` seeded draws at one point, each law stratified."""
        part, rng = _Part(self, nodes), np.random.default_rng(0)
        shares = (np.arange(count) + 0.5) / count
        columns = [rng.permutation(self.draws[draw].draws_at(shares)) for draw in part.draws]
        return part(point[None], np.array(columns).reshape(-1, count).T)[0]

    def _check(self, name: str) -> None:
        model, place = self.model, f"{self.model.place}: uncertain"
        if name not in model.names:
            raise InputError(f"{place}: unknown name '{name}'. {suggest(name, model.names)}")
        if not model.is_derived(name):
            raise InputError(
                f"{place}: '{name}' is chosen, so it is known. For a setting that scatters, "
                "multiply it by an uncertain constant."
            )

    def _perturbed(self, name: str, usual: Node) -> Node:
        if name not in self.laws:
            return usual
        law, graph = self.laws[name], self.graph
        place = f"{self.model.place}: uncertain.{name}"
        if law.between:
            usual, high = (self.model.node(end, place) for end in law.between)
            spread = graph.apply(Op.sub, high, usual)
            ends = [graph.numbers.get(one) for one in (usual, self.model.names[name], high)]
            if None not in ends and ends != sorted(ends):  # type: ignore[type-var]
                raise InputError(
                    f"{place}: {name} is {ends[1]:g}, which is not between {ends[0]:g} and "
                    f"{ends[2]:g}. To let the range follow it, write it as in [0.9 * {name}, "
                    f"1.1 * {name}]."
                )
        else:
            spread = self.model.node(law.lognormal or law.normal or "0", place)
        size = graph.numbers.get(spread, 1.0)
        if not 0 <= size < math.inf:
            raise InputError(f"{place}: the spread should be 0 or more, but is {size:g}.")
        if size == 0:
            return usual
        draw = graph.unknown(name)
        self.draws[draw], self.drawn[draw] = law, name
        shift = graph.apply(Op.mul, spread, draw)
        if law.lognormal:
            return graph.apply(Op.mul, usual, graph.apply(Op.exp, shift))
        return graph.apply(Op.add, usual, shift)

    def _quantile(self, limit: Limit) -> Node:
        graph, excess, confidence = self.graph, self.excess(limit), self.model.spec.confidence
        draws = self.draws_of(excess)
        assert confidence is not None
        if not draws:
            return excess
        place = f"{self.model.place}: {limit.name}"
        if limit.is_equality:
            raise InputError(
                f"{place} is an equality on an uncertain quantity, which no confidence can hold. "
                "Give it a range."
            )
        form = self._forms.of(excess)
        if form is OTHER or (len(draws) > 1 and not all(self.draws[d].is_gaussian for d in draws)):
            if confidence > MOST_SAMPLED_CONFIDENCE:
                raise InputError(
                    f"{place} has to be sampled, which allows a confidence of at most "
                    f"{MOST_SAMPLED_CONFIDENCE}."
                )
            return excess
        # Of the sum's two quantiles, the worse one counts.
        ends = [self._draws_at(draws, form.weights, at) for at in (confidence, 1 - confidence)]
        moving = graph.depending_on(draws) & graph.needed_by([excess])
        sides = (rewritten(graph, [excess], end, graph, moving)[0] for end in ends)
        return graph.apply(Op.max, *sides)

    def _draws_at(
        self, draws: list[Node], weights: dict[Node, Node], share: float
    ) -> dict[Node, Node]:
        """The likeliest draws at which their weighted sum has this quantile."""
        graph = self.graph
        distance = graph.number(self.draws[draws[0]].draw_at(share))
        if len(draws) == 1:
            return {draws[0]: distance}
        squares = (graph.apply(Op.mul, weights[draw], weights[draw]) for draw in draws)
        total = reduce(lambda a, b: graph.apply(Op.add, a, b), squares, graph.number(1e-300))
        scale = graph.apply(Op.div, distance, graph.apply(Op.sqrt, total))
        return {draw: graph.apply(Op.mul, scale, weights[draw]) for draw in draws}

    def _sample(self, draws: list[Node]) -> tuple[Floats, int]:
        """Fixed draws, and the rank among them that stands for the confidence.

        The rank lies higher by about twice the sample's own error, so as to err on the safe side.
        """
        confidence = self.model.spec.confidence or 0.5
        tail = 25 if len(draws) == 1 else 100  # draws beyond the quantile
        wanted = tail / min(1 - confidence, 0.05)
        count = min(2 ** math.ceil(math.log2(wanted)), MOST_SAMPLES)
        if len(draws) == 1:
            shares, spare = (np.arange(count)[:, None] + 0.5) / count, 1.0
        else:
            from scipy.stats import qmc  # slow to import

            shares = qmc.Sobol(len(draws), seed=0).random(count).clip(1e-12)
            spare = math.sqrt(count * confidence * (1 - confidence))
        columns = [self.draws[draw].draws_at(shares[:, at]) for at, draw in enumerate(draws)]
        return np.column_stack(columns), min(math.ceil(count * confidence + spare), count) - 1


class _Part:
    """Computes nodes for many draws at each point. What no draw moves is computed once a point."""

    def __init__(self, model: UncertainModel, nodes: Sequence[Node]) -> None:
        graph = model.graph
        needed = graph.needed_by(nodes)
        self.draws = [draw for draw in model.draws if draw in needed]
        moving = graph.depending_on(self.draws) & needed
        used = {one for node in moving - {*self.draws} for one in graph.operations[node][1]}
        still = sorted((used | {*nodes}) - moving)
        fixed = [node for node in still if node in graph.numbers]
        given = [node for node in still if node not in graph.numbers]
        own = Graph(len(given) + len(self.draws))
        replaced = {node: at for at, node in enumerate([*given, *self.draws])}
        replaced |= {node: own.number(graph.numbers[node]) for node in fixed}
        self._once = graph.program(given)
        self._each = own.program(rewritten(graph, nodes, replaced, own, moving))

    def __call__(self, inputs: Floats, draws: Floats) -> Floats:
        """Indexed by point, draw and node."""
        once = self._once(inputs)
        table = np.empty((len(inputs), len(draws), once.shape[1] + draws.shape[1]))
        table[:, :, : once.shape[1]] = once[:, None]
        table[:, :, once.shape[1] :] = draws
        found = self._each(table.reshape(len(inputs) * len(draws), table.shape[2]))
        return found.reshape(len(inputs), len(draws), found.shape[1])


def _with_quantiles(
    plain: Computation,
    parts: dict[int, _Part],
    samples: dict[int, tuple[Floats, int]],
    inputs: Floats,
) -> Floats:
    table = plain(inputs)
    for column, (draws, rank) in samples.items():
        rows = max(1, CELLS // len(draws))
        for start in range(0, len(inputs), rows):
            found = parts[column](inputs[start : start + rows], draws)[:, :, 0]
            table[start : start + rows, column] = np.partition(found, rank)[:, rank]
    return table
