"""Formulas as a graph of operations, in which each distinct one is computed once."""

import ast
import math
import operator
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from cutexp.problems.formula import OPERATORS
from cutexp.problems.interpreter import Op, execute
from cutexp.support.arrays import Floats, Ints

Node = int

# Operations on numbers alone are done at once. NumPy's would vary with the processor.
_FOLDS: dict[Op, Callable[..., Any]] = {
    **{op: getattr(math, op.name) for op in Op if hasattr(math, op.name)},
    **{op: getattr(operator, op.name) for op in (Op.add, Op.sub, Op.mul, Op.neg, Op.abs)},
    Op.div: operator.truediv,
    Op.min: np.minimum,
    Op.max: np.maximum,
    Op.select: lambda test, then, otherwise: then if test <= 0 else otherwise,
}
_LARGEST_MULTIPLIED_POWER = 8


@dataclass(frozen=True)
class Program:
    code: Ints
    numbers: Floats
    wanted: Ints

    def __call__(self, inputs: Floats) -> Floats:
        return execute(self.code, self.numbers, inputs, self.wanted)


class Graph:
    """Nodes 0 to `inputs - 1` are the columns that a program is called with."""

    def __init__(self, inputs: int) -> None:
        self.inputs = inputs
        self.numbers: dict[Node, float] = {}
        self.operations: dict[Node, tuple[Op, tuple[Node, ...]]] = {}
        self._known: dict[Any, Node] = {}

    def number(self, value: float) -> Node:
        node = self._intern(float(value).hex())
        self.numbers[node] = float(value)
        return node

    def apply(self, op: Op, *operands: Node) -> Node:
        if op in _FOLDS and all(operand in self.numbers for operand in operands):
            try:
                return self.number(_FOLDS[op](*(self.numbers[operand] for operand in operands)))
            except (ArithmeticError, ValueError):
                return self.number(math.nan)
        if op is Op.pow and self.numbers.get(operands[1]) in range(1, _LARGEST_MULTIPLIED_POWER):
            return self._whole_power(operands[0], int(self.numbers[operands[1]]))
        node = self._intern((op, operands))
        self.operations[node] = (op, operands)
        return node

    def formula(self, tree: ast.expr, names: Mapping[str, Node]) -> Node:
        """Add a tree that `formula.parse` has checked."""
        match tree:
            case ast.Constant(value=int() | float() as value):
                return self.number(value)
            case ast.Name():
                return self.number(math.pi) if tree.id == "pi" else names[tree.id]
            case ast.UnaryOp():
                operand = self.formula(tree.operand, names)
                return self.apply(Op.neg, operand) if isinstance(tree.op, ast.USub) else operand
            case ast.BinOp():
                left, right = self.formula(tree.left, names), self.formula(tree.right, names)
                return self.apply(Op[OPERATORS[type(tree.op)]], left, right)
            case ast.Call(func=ast.Name(id="where"), args=[ast.Compare() as test, *branches]):
                sides = (test.left, *test.comparators, *branches)
                return self._where(test.ops[0], *(self.formula(side, names) for side in sides))
            case ast.Call(func=ast.Name(id=name)):
                return self._call(name, [self.formula(argument, names) for argument in tree.args])
        raise TypeError(f"unchecked syntax: {ast.dump(tree)}")

    def needed_by(self, wanted: Sequence[Node]) -> set[Node]:
        needed = set(wanted)
        for node in reversed(self.operations):
            if node in needed:
                needed.update(self.operations[node][1])
        return needed

    def depending_on(self, sources: Sequence[Node]) -> set[Node]:
        reached = set(sources)
        for node, (_, operands) in self.operations.items():
            if not reached.isdisjoint(operands):
                reached.add(node)
        return reached

    def program(self, wanted: Sequence[Node]) -> Program:
        needed = self.needed_by(wanted)
        numbers = [node for node in self.numbers if node in needed]
        steps = [node for node in self.operations if node in needed]
        register = {node: at for at, node in enumerate([*range(self.inputs), *numbers, *steps])}
        code = np.zeros((len(steps), 4), np.int64)
        for row, node in enumerate(steps):
            op, operands = self.operations[node]
            code[row, : 1 + len(operands)] = [op, *(register[operand] for operand in operands)]
        return Program(
            code,
            np.array([self.numbers[node] for node in numbers], np.float64),
            np.array([register[node] for node in wanted], np.int64),
        )

    def _intern(self, key: Any) -> Node:
        return self._known.setdefault(key, self.inputs + len(self._known))

    def _whole_power(self, base: Node, exponent: int) -> Node:
        if exponent == 1:
            return base
        half = self._whole_power(base, exponent // 2)
        square = self.apply(Op.mul, half, half)
        return self.apply(Op.mul, square, base) if exponent % 2 else square

    def _where(self, sign: ast.cmpop, left: Node, right: Node, then: Node, otherwise: Node) -> Node:
        if isinstance(sign, ast.GtE | ast.Lt):
            left, right = right, left
        if isinstance(sign, ast.Lt | ast.Gt):
            then, otherwise = otherwise, then
        return self.apply(Op.select, self.apply(Op.sub, left, right), then, otherwise)

    def _call(self, name: str, arguments: list[Node]) -> Node:
        if name in ("min", "max"):
            return reduce(lambda left, right: self.apply(Op[name], left, right), arguments)
        if name == "round":
            return self.apply(Op.floor, self.apply(Op.add, arguments[0], self.number(0.5)))
        return self.apply(Op["log" if name == "ln" else name], *arguments)
