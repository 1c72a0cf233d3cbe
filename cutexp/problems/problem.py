"""A problem, ready to score points."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from cutexp.errors import InputError
from cutexp.files.catalog import Catalog
from cutexp.files.code import Code
from cutexp.pareto.indicators import Box
from cutexp.pareto.population import Population
from cutexp.problems import fitted
from cutexp.problems.changes import apply_changes
from cutexp.problems.checks import check_model
from cutexp.problems.conditions import with_supplies
from cutexp.problems.formula import names_in, parse
from cutexp.problems.graph import Node, Program
from cutexp.problems.identity import digest_of
from cutexp.problems.interpreter import Op, split_scores
from cutexp.problems.limits import Limit
from cutexp.problems.model import Model
from cutexp.problems.schema import ProblemFile
from cutexp.problems.simulator import simulate
from cutexp.problems.terms import Terms
from cutexp.problems.uncertain_model import Computation, UncertainModel
from cutexp.problems.variables import Steps
from cutexp.support.arrays import Flags, Floats, Points
from cutexp.support.validation import validated

if TYPE_CHECKING:
    import pandas as pd


class Problem:
    """A problem file with its constants set. Get one from `cutexp.load_problem`.

    Points of the unit cube are what algorithms search; *values* are the variables in the user's
    units, a column each, with a named choice as its index.
    """

    def __init__(
        self,
        spec: ProblemFile,
        changed: Mapping[str, Any] | None = None,
        code: Code | None = None,
        path: str = "",
    ) -> None:
        self.original, self.code, self.path = spec, code, path
        self.place = path or spec.name
        changes = apply_changes(spec, changed or {}, self.place)
        self.spec, self.changed, self.held = changes.spec, changes.texts, changes.held
        self.name, self.given = spec.name, changes.given
        self.variables = list(spec.variables)
        self.objectives = list(spec.objectives)
        self.outputs = spec.outputs
        self.signs = np.array([objective.sign for objective in spec.objectives.values()])
        self._cube = Model(self.spec, self.place, from_cube=True, held=self.held)
        check_model(self._cube)
        self.limits = [
            limit
            for name, text in (self.spec.constraints | fitted.constraints(self.spec)).items()
            for limit in self._cube.read_limits(name, text, f"{self.place}: constraints.{name}")
        ]
        self._cube_terms = Terms(self._cube)
        self._cube_terms.check(self.limits)

    def __repr__(self) -> str:
        return (
            f"<Problem {self.label}: {', '.join(self.objectives)} over {', '.join(self.variables)}>"
        )

    @property
    def label(self) -> str:
        settings = {group: one.name for group, one in self.spec.supplies.items()} | self.changed
        return " ".join([self.name, *(f"{name}={text}" for name, text in settings.items())])

    @property
    def constants(self) -> dict[str, float]:
        return {name: self._fixed(name) for name in self.spec.constants}

    @cached_property
    def digest(self) -> str:
        """Changes with whatever can change a result, and not with units, notes or the set-up."""
        return digest_of(self.spec, self.label, self.code, bool(self.equalities))

    @property
    def users_simulator(self) -> bool:
        """Whether it calls a user's code, which may be slow. pymoo's problems do not count."""
        return self.code is not None and not self.code.built_in

    @property
    def inputs(self) -> list[str]:
        """The names that the simulator is called with."""
        return (self.spec.simulator.inputs or self.variables) if self.spec.simulator else []

    @property
    def columns(self) -> list[str]:
        """The columns of a front."""
        names = (*self.variables, *self.objectives, *self.spec.results, *self.outputs)
        return list(dict.fromkeys(names))

    @cached_property
    def declared_box(self) -> Box | None:
        """The file's hypervolume box. Plain numbers hold only for the file's own constants."""
        box = self.spec.box
        if box is None:
            return None
        follows = any(names_in(parse(end, self.place)) for ends in box.values() for end in ends)
        if self.changed and not follows:
            return None
        ends = np.array([[self._fixed(end) for end in box[name]] for name in self.objectives])
        return Box.around(ends.T * self.signs)

    @property
    def continuous(self) -> Flags:
        """Which variables move smoothly: no integers, choices or steps, and none that is held."""
        kinds = self.spec.variables.items()
        return np.array([kind.continuous and name not in self.held for name, kind in kinds])

    @property
    def names(self) -> list[str]:
        """All that a formula can refer to."""
        return [*self._cube.names, *self.spec.tables]

    @property
    def steps(self) -> dict[str, Steps]:
        return self._cube.steps

    @property
    def equalities(self) -> list[int]:
        """The columns of `score_terms` that hold an equality's upper side.

        The lower sides are the last columns, in the same order. A point meets an equality exactly
        where its two sides are equal.
        """
        return [len(self.objectives) + at for at, one in enumerate(self.limits) if one.is_equality]

    @property
    def has_steps(self) -> bool:
        """Whether a score jumps as a continuous variable moves."""
        graph = self._cube.graph
        moving = graph.depending_on(np.flatnonzero(self.continuous).tolist())
        return any(
            op in (Op.floor, Op.ceil, Op.select) and operands[0] in moving
            for node in graph.needed_by(self._score_nodes)
            if node in graph.operations
            for op, operands in [graph.operations[node]]
        )

    @property
    def no_points(self) -> Population:
        return Population.empty(len(self.variables), len(self.objectives), len(self.outputs))

    def varied(self, changed: Mapping[str, Any] | None = None, **sections: Any) -> "Problem":
        """The same problem with further changes, and with these sections of its file replaced."""
        spec = self.original.model_copy(update=sections)
        spec, rest = with_supplies(spec, changed or {}, Catalog())
        return Problem(spec, self.given | rest, self.code, self.path)

    def without_margin(self) -> "Problem":
        """The same problem without its confidence."""
        spec = self.original.model_copy(update={"confidence": None})
        given = {n: text for n, text in self.given.items() if n != "confidence" or n in self.names}
        return Problem(spec, given, self.code, self.path)

    def check_scorable(self) -> None:
        if self.spec.measured:
            raise InputError(
                f"{self.name} takes {', '.join(self.outputs)} from trial cuts, so no search can "
                "score it. Use `plan`, `next` and `solve --trials`."
            )

    def score(self, points: Points, deadline: float = math.inf) -> Population:
        """Score points of the cube. A slow simulator scores only the first ones by `deadline`."""
        if not self.outputs:
            return self.scored(points, np.empty((len(points), 0)))
        outputs = self._simulate(self.simulator_inputs(points), deadline)
        return self.scored(points[: len(outputs)], outputs)

    def scored(self, points: Points, outputs: Floats) -> Population:
        """Score points whose outputs are known."""
        inputs = np.hstack((points, outputs)) if self.outputs else points
        objectives, violation = split_scores(self._scoring(inputs), len(self.objectives))
        return Population(points, objectives, violation, outputs)

    def simulator_inputs(self, points: Points) -> Floats:
        """A column for each of `inputs`."""
        return self._feeding(self._padded(points))

    def arguments(self, inputs: Floats) -> dict[str, Any]:
        """The inputs as the simulator gets them, with whole numbers and choices' names."""
        return {name: self._shown(name, inputs[:, at]) for at, name in enumerate(self.inputs)}

    def score_terms(self, points: Points) -> Floats:
        """For solvers: the objectives to minimise, then each limit's signed excess."""
        return self._scoring(self._padded(points))

    def scorer(self, formulas: Sequence[str], limits: Sequence[Limit]) -> Computation:
        """`score_terms` for other goals, each with its own sign, and for other limits."""
        cube = self._cube
        goals = [cube.names[f] if f in cube.names else cube.node(f, self.place) for f in formulas]
        return self._cube_terms.program([*goals, *self._cube_terms.nodes(limits)])

    def is_sampled(self, limits: Sequence[Limit]) -> bool:
        """Whether holding these limits at the confidence takes many draws at each point."""
        return self._cube_terms.is_sampled(limits)

    def terms_of(self, scored: Population) -> Floats:
        """`score_terms` of points that were scored, from their outputs. Calls no simulator."""
        return self._scoring(self._padded(scored.points, scored.outputs))

    def decode(self, points: Points) -> Floats:
        return self._decoding(self._padded(points))

    def simulate(self, values: Floats) -> Floats:
        """The simulator's outputs at these values; no column where there is no simulator."""
        if not self.outputs or not len(values):
            return np.empty((len(values), len(self.outputs)))
        return self._simulate(self._at(values, None, [self._model.names[n] for n in self.inputs]))

    def compute(
        self,
        formulas: Sequence[str],
        values: Floats,
        outputs: Floats | None = None,
        place: str = "formula",
    ) -> Floats:
        """A column for each formula over the problem's names. Never calls the simulator."""
        model = self._model
        nodes = [model.names[f] if f in model.names else model.node(f, place) for f in formulas]
        return self._at(values, outputs, nodes)

    def bounds(self, values: Floats) -> tuple[Floats, Floats]:
        """Each variable's low and high bound at these values; -inf and inf for a choice."""
        graph = self._model.graph
        unbounded = (graph.number(-math.inf), graph.number(math.inf))
        ends = [self._model.bounds.get(name, unbounded) for name in self.variables]
        table = self._at(values, None, [node for pair in ends for node in pair])
        return table[:, 0::2], table[:, 1::2]

    def read_limits(self, text: str, place: str) -> list[Limit]:
        """A further constraint, such as `wear <= 5`, checked against the problem's names."""
        return self._cube.read_limits(text, text, place)

    def excess(self, limits: Sequence[Limit], values: Floats, outputs: Floats | None) -> Floats:
        """A column a limit: above zero where it is broken, as a share of its bound.

        With a confidence, it is the excess that is not passed with that chance.
        """
        return self._terms.excess(limits)(self._padded(values, outputs))

    @property
    def uncertain(self) -> UncertainModel:
        """The model over the variables' values, with its uncertain names drawn."""
        return self._terms.uncertain

    def table(self, values: Floats, outputs: Floats | None = None) -> dict[str, Any]:
        """The front's columns at these values: users' signs, whole numbers and choices' names."""
        computed = self.compute(self.columns, values, outputs)
        return {name: self._shown(name, computed[:, at]) for at, name in enumerate(self.columns)}

    def frame(self, values: Floats, outputs: Floats | None = None) -> "pd.DataFrame":
        import pandas as pd  # slow to import, and workers never need it

        if any(one.labels or one.type == "integer" for one in self.spec.variables.values()):
            return pd.DataFrame(self.table(values, outputs), copy=False)
        return pd.DataFrame(self.compute(self.columns, values, outputs), columns=self.columns)

    def to_json(self) -> dict[str, Any]:
        return {
            "spec": self.original.model_dump(mode="json", exclude_defaults=True),
            "changed": self.given,
            "code": self.code and asdict(self.code),
            "path": self.path,
        }

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Problem":
        spec = validated(ProblemFile, stored["spec"], "the stored problem")
        code = Code(**stored["code"]) if stored["code"] else None
        return cls(spec, stored["changed"], code, stored["path"])

    @cached_property
    def _model(self) -> Model:
        return Model(self.spec, self.place, from_cube=False)

    @cached_property
    def _programs(self) -> dict[tuple[Node, ...], Program]:
        return {}

    @cached_property
    def _terms(self) -> Terms:
        return Terms(self._model)

    @cached_property
    def _score_nodes(self) -> list[Node]:
        cube = self._cube
        objectives = [
            cube.names[name] if sign > 0 else cube.graph.apply(Op.neg, cube.names[name])
            for name, sign in zip(self.objectives, self.signs, strict=True)
        ]
        return [*objectives, *self._cube_terms.nodes(self.limits)]

    @cached_property
    def _scoring(self) -> Computation:
        return self._cube_terms.program(self._score_nodes)

    @cached_property
    def _decoding(self) -> Program:
        return self._cube.graph.program([self._cube.names[name] for name in self.variables])

    @cached_property
    def _feeding(self) -> Program:
        return self._cube.graph.program([self._cube.names[name] for name in self.inputs])

    def _fixed(self, text: str) -> float:
        return self._cube.graph.numbers[self._cube.node(text, self.place)]

    def _padded(self, table: Floats, outputs: Floats | None = None) -> Floats:
        """A fresh array, since a read-only one would have the kernel compiled again."""
        if table.ndim != 2 or table.shape[1] != len(self.variables):
            raise ValueError(f"expected a column for each of {', '.join(self.variables)}")
        padded = np.full((len(table), len(self.variables) + len(self.outputs)), math.nan)
        padded[:, : len(self.variables)] = table
        if outputs is not None:
            padded[:, len(self.variables) :] = outputs
        return padded

    def _at(self, values: Floats, outputs: Floats | None, nodes: list[Node]) -> Floats:
        if tuple(nodes) not in self._programs:
            self._programs[tuple(nodes)] = self._model.graph.program(nodes)
        return self._programs[tuple(nodes)](self._padded(values, outputs))

    def _simulate(self, inputs: Floats, deadline: float = math.inf) -> Floats:
        self.check_scorable()
        assert self.code is not None
        assert self.spec.simulator is not None
        return simulate(self.code, self.spec.simulator, self.arguments(inputs), deadline)

    def _shown(self, name: str, column: Floats) -> Any:
        variable = self.spec.variables.get(name)
        if variable and variable.labels:
            return np.array(variable.labels)[column.astype(np.int64)]
        if variable and variable.type == "integer" and np.all(column % 1 == 0):
            return column.astype(np.int64)
        return column.copy()
