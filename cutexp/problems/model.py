"""Resolves every name of a problem file into a graph of operations."""

import ast
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter

from cutexp.errors import InputError, suggest
from cutexp.problems.formula import names_in, parse, parse_comparisons
from cutexp.problems.graph import Graph, Node
from cutexp.problems.interpreter import Op
from cutexp.problems.schema import ProblemFile, Variable

# Bounds that meet, as in a plan with every depth at its largest, may cross by rounding alone.
ROUNDING = 1e-12


@dataclass(frozen=True)
class Limit:
    """One side of a constraint: `quantity <= bound`, or `quantity >= bound` for a floor."""

    name: str
    quantity: str
    bound: str
    is_floor: bool

    def __str__(self) -> str:
        return f"{self.quantity} {'>=' if self.is_floor else '<='} {self.bound}"


class Model:
    """The graph's inputs are a column a variable, then a column a simulator output.

    With `from_cube` the variables' columns are coordinates of the unit cube, else their values.
    """

    def __init__(self, spec: ProblemFile, place: str, from_cube: bool) -> None:
        self.spec, self.place, self.from_cube = spec, place, from_cube
        outputs = spec.simulator.outputs if spec.simulator else []
        self.graph = Graph(len(spec.variables) + len(outputs))
        self.names: dict[str, Node] = {
            name: len(spec.variables) + at for at, name in enumerate(outputs)
        }
        self.bounds: dict[str, tuple[Node, Node]] = {}
        self.crossings: dict[str, Node] = {}  # above zero where a variable has no allowed value
        self._kinds = self._declare(outputs)
        self._define_all()
        self.limits = [
            limit
            for name, text in spec.constraints.items()
            for limit in self.read_limits(name, text, f"{place}: constraints.{name}")
        ]

    def node(self, text: str, place: str) -> Node:
        return self.graph.formula(self._parse(text, place), self.names)

    def read_limits(self, name: str, text: str, place: str) -> list[Limit]:
        limits = []
        for link in parse_comparisons(text, place):
            fixed = [
                self.node(side, place) in self.graph.numbers for side in (link.lesser, link.greater)
            ]
            is_floor = fixed[0] if fixed[0] != fixed[1] else link.written_as_floor
            sides = (link.greater, link.lesser) if is_floor else (link.lesser, link.greater)
            limits.append(Limit(name, *sides, is_floor))
        return limits

    def excess(self, limit: Limit) -> Node:
        """Above zero where the limit is broken, as a share of its bound."""
        quantity, bound = self.node(limit.quantity, self.place), self.node(limit.bound, self.place)
        sides = (bound, quantity) if limit.is_floor else (quantity, bound)
        return self.graph.apply(Op.excess, *sides, bound)

    def _declare(self, outputs: list[str]) -> dict[str, str]:
        spec = self.spec
        declared = [(name, "constants") for name in spec.constants]
        for name, variable in spec.variables.items():
            declared.append((name, "variables"))
            declared += [(brought, f"variables.{name}.choices") for brought in _brought(variable)]
        declared += [(name, "simulator.outputs") for name in outputs]
        declared += [(name, "formulas") for name in spec.formulas]
        # `wear: {minimize: wear}` marks an existing name as an objective.
        known = {name for name, _ in declared}
        declared += [
            (name, "objectives")
            for name, objective in spec.objectives.items()
            if objective.formula.strip() != name or name not in known
        ]
        kinds: dict[str, str] = {}
        for name, kind in declared:
            if name in kinds:
                raise InputError(
                    f"{self.place}: '{name}' stands in both {kinds[name]} and {kind}. Rename one."
                )
            kinds[name] = kind
        return kinds

    def _parse(self, text: str, place: str) -> ast.expr:
        tree = parse(text, place)
        for name in names_in(tree):
            if name not in self._kinds:
                raise InputError(f"{place}: unknown name '{name}'. {suggest(name, self._kinds)}")
            if name in self.spec.variables and self.spec.variables[name].labels:
                raise InputError(
                    f"{place}: '{name}' is a choice among names, not a number. "
                    "Let each choice bring a constant, and use that."
                )
        return tree

    def _define_all(self) -> None:
        spec = self.spec
        texts = {name: objective.formula for name, objective in spec.objectives.items()}
        texts = {name: text for name, text in texts.items() if self._kinds[name] == "objectives"}
        trees = {
            name: [self._parse(text, f"{self.place}: {self._kinds[name]}.{name}")]
            for name, text in (spec.constants | spec.formulas | texts).items()
        }
        needs: dict[str, list[str]] = {}
        for name, variable in spec.variables.items():
            place = f"{self.place}: variables.{name}"
            ends = (variable.low, variable.high)
            trees[name] = [self._parse(end, place) for end in ends if end is not None]
            needs |= {brought: [name] for brought in _brought(variable)}
        needs |= {name: [n for tree in own for n in names_in(tree)] for name, own in trees.items()}
        try:
            order = list(TopologicalSorter(needs).static_order())
        except CycleError as error:
            cycle = " -> ".join(reversed(error.args[1]))
            raise InputError(f"{self.place}: formulas depend on themselves: {cycle}.") from None
        columns = {name: column for column, name in enumerate(spec.variables)}
        for name in order:
            nodes = [self.graph.formula(tree, self.names) for tree in trees.get(name, [])]
            if name in columns:
                self._define_variable(name, columns[name], nodes)
            elif nodes:
                self.names[name] = nodes[0]

    def _define_variable(self, name: str, column: Node, ends: list[Node]) -> None:
        graph, variable = self.graph, self.spec.variables[name]
        if variable.choices:
            self._define_choice(name, column)
            return
        low, high = ends
        if variable.type == "integer":
            low, high = graph.apply(Op.ceil, low), graph.apply(Op.floor, high)
        self.bounds[name] = (low, high)
        if low not in graph.numbers or high not in graph.numbers:
            crossing = graph.apply(Op.excess, low, high, high)
            self.crossings[name] = graph.apply(Op.sub, crossing, graph.number(ROUNDING))
        if not self.from_cube:
            self.names[name] = column
        elif variable.type == "real":
            op = Op.spread_log if variable.scale == "log" else Op.spread
            self.names[name] = graph.apply(op, column, low, high)
        elif variable.scale == "log":
            spread = graph.apply(
                Op.spread_log, column, low, graph.apply(Op.add, high, graph.number(1))
            )
            self.names[name] = graph.apply(Op.min, graph.apply(Op.floor, spread), high)
        else:
            self.names[name] = graph.apply(Op.spread_whole, column, low, high)

    def _define_choice(self, name: str, column: Node) -> None:
        graph, variable = self.graph, self.spec.variables[name]
        options = list((variable.choices or {}).values())
        values = variable.levels or [float(index) for index in range(len(options))]
        self.names[name] = column
        if self.from_cube:
            last = graph.number(len(options) - 1)
            index = graph.apply(Op.spread_whole, column, graph.number(0), last)
            self.names[name] = self._look_up(index, dict(enumerate(values)))
        for brought in _brought(variable):
            table = {value: option[brought] for value, option in zip(values, options, strict=True)}
            self.names[brought] = self._look_up(self.names[name], table)

    def _look_up(self, key: Node, table: dict[float, float]) -> Node:
        graph = self.graph
        found = graph.number(float("nan"))
        for wanted, value in table.items():
            distance = graph.apply(Op.abs, graph.apply(Op.sub, key, graph.number(wanted)))
            found = graph.apply(Op.select, distance, graph.number(value), found)
        return found


def _brought(variable: Variable) -> list[str]:
    """The constants that each of a variable's choices brings."""
    return list(next(iter(variable.choices.values()))) if variable.choices else []
