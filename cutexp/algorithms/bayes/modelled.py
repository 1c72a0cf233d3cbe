"""What of a problem is known beforehand, and what must be learned from trials.

With a simulator or measurements, the outputs are learned and the formulas do the rest. A problem
of formulas alone stands in for a costly one, so its objectives and limits are learned. By default
only its equalities are known, and the limits that name nothing but variables, constants and dials.
"""

from functools import cached_property
from typing import Literal

import numpy as np

from cutexp.errors import InputError
from cutexp.expressions.formula import names_in, parse
from cutexp.models.kriging.likelihood import MAX_INPUTS
from cutexp.problems.limits import Limit
from cutexp.problems.problem import Problem
from cutexp.support.arrays import Flags, Floats
from cutexp.trials.trials import Column

MAX_RESPONSES = 50
RANGE_SAMPLES = 256

KnownLimits = Literal["settings", "all", "none"]  # in a problem of formulas alone


class ModelledResponses:
    """A table of *responses* has a column for each of `names`. Models see *features*."""

    def __init__(self, problem: Problem, known_limits: KnownLimits = "settings") -> None:
        self.problem = problem
        self._resolver = problem.evaluator.resolver
        self.known = [one for one in problem.limits if self._is_known(one, known_limits)]
        self.learned = [one for one in problem.limits if one not in self.known]
        self.names = problem.outputs or [*problem.objectives, *map(str, self.learned)]
        self.inputs = [
            name
            for name in problem.evaluator.inputs
            if self._resolver.names[name] not in self._resolver.graph.numbers
        ] or problem.variables
        variables = [problem.spec.variables.get(name) for name in self.inputs]
        self.categorical = [bool(one and one.labels) for one in variables]
        self.logarithmic = [bool(one and one.scale == "log") for one in variables]
        self.floors = np.array([one.is_floor for one in self.learned], bool)
        self.columns = [Column(name) for name in problem.variables], [*map(Column, self.names)]
        self._check()

    @cached_property
    def needs(self) -> Flags:
        """Which responses (columns) each objective and then each learned limit (rows) needs."""
        if not self.problem.outputs:
            return np.eye(len(self.names), dtype=bool)
        goals = [self._resolver.names[name] for name in self.problem.objectives]
        nodes = [*goals, *map(self._resolver.excess, self.learned)]
        return np.array([self._resolver.outputs_in(node) for node in nodes])

    @cached_property
    def behind_objectives(self) -> Flags:
        """The responses that any objective needs."""
        return np.asarray(self.needs[: len(self.problem.objectives)].any(axis=0))

    @cached_property
    def compared_with_zero(self) -> Flags:
        """Responses that a limit expects to change sign. Their logarithms could never show it."""
        if not self.problem.outputs:
            return np.zeros(len(self.names), bool)
        resolver = self._resolver
        bounds = [resolver.graph.numbers.get(resolver.node(one.bound)) for one in self.learned]
        at_zero = np.array([bound is not None and bound <= 0 for bound in bounds], bool)
        needs = self.needs[len(self.problem.objectives) :]
        bare = np.array([one.quantity.strip() in self.names for one in self.learned], bool)
        return needs[at_zero & bare].any(axis=0)

    @cached_property
    def ranges(self) -> tuple[Floats, Floats]:
        """Of the features. Bounds may be formulas, so the ranges are found by sampling."""
        shape = (RANGE_SAMPLES, len(self.problem.variables))
        points = np.random.default_rng(0).uniform(-0.5, 1.5, shape).clip(0, 1)
        features = self.features(self.problem.decode(points))
        features = np.nan_to_num(features[np.isfinite(features).all(axis=1)])
        return features.min(axis=0, initial=np.inf), features.max(axis=0, initial=-np.inf)

    @property
    def start_size(self) -> int:
        """Enough trials to fix a power law, with an offset for each category, and two more."""
        free = [
            v
            for name, v in self.problem.spec.variables.items()
            if name not in self.problem.space.fixed
        ]
        return 3 + sum(len(one.labels) - 1 if one.labels else 1 for one in free)

    def features(self, values: Floats) -> Floats:
        if self.inputs == self.problem.variables:
            return values
        return self.problem.compute(self.inputs, values)

    def observed(self, values: Floats, outputs: Floats) -> Floats:
        """The responses at points that were scored. A limit's is its quantity over its bound."""
        if self.problem.outputs:
            return outputs
        excess = self.problem.evaluator.excess(self.learned, values, None)
        objectives = self.problem.compute(self.problem.objectives, values)
        return np.hstack((objectives, 1 + np.where(self.floors, -excess, excess)))

    def objectives(self, values: Floats, responses: Floats) -> Floats:
        """All to be minimised."""
        problem = self.problem
        if problem.outputs:
            return problem.compute(problem.objectives, values, responses) * problem.signs
        return responses[:, : len(problem.objectives)] * problem.signs

    def excess(self, values: Floats, responses: Floats) -> Floats:
        """A column for each learned limit: above zero where it is broken."""
        if self.problem.outputs:
            return self.problem.evaluator.excess(self.learned, values, responses)
        return np.where(self.floors, -1, 1) * (responses[:, len(self.problem.objectives) :] - 1)

    def _is_known(self, limit: Limit, known_limits: KnownLimits) -> bool:
        problem, sides = self.problem, [limit.quantity, limit.bound]
        if problem.outputs:
            return not any(self._resolver.outputs_in(self._resolver.excess(limit)))
        dials = {dial.formula for dial in problem.spec.dials}
        results = {*problem.spec.formulas, *problem.objectives, *problem.spec.fitted} - dials
        named = {name for side in sides for name in names_in(parse(side, problem.name))}
        varying = {
            n
            for n in named & results
            if self._resolver.names[n] not in self._resolver.graph.numbers
        }
        if limit.is_equality or known_limits == "all":
            return True
        return known_limits == "settings" and not varying - set(problem.variables)

    def _check(self) -> None:
        name = self.problem.name
        for limit in self.learned:
            if limit.is_equality:
                raise InputError(
                    f"{name}: a model learned from trials cannot meet '{limit}' exactly. "
                    "Give a band instead, as in 0.99 <= y <= 1.01."
                )
        sizes = (
            (max(len(self.inputs), len(self.problem.variables)), MAX_INPUTS, "variables"),
            (len(self.names), MAX_RESPONSES, "responses"),
        )
        for size, most, what in sizes:
            if size > most:
                raise InputError(f"{name} has {size} {what}, but kriging takes at most {most}.")
