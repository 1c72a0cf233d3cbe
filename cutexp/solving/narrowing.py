"""A problem with a request's limits and aim written into it, so that the search serves them."""

import itertools
from collections.abc import Sequence

from cutexp.problems.limits import Limit
from cutexp.problems.problem import Problem
from cutexp.problems.schema import Objective


def further_limits(problem: Problem, texts: Sequence[str]) -> list[Limit]:
    return [limit for text in texts for limit in problem.scorer.read_limits(text, "--limit")]


def with_limits(problem: Problem, limits: Sequence[str]) -> Problem:
    if not limits:
        return problem
    further_limits(problem, limits)  # so that a mistake is blamed on the option
    return problem.varied(constraints=problem.original.constraints | {one: one for one in limits})


def with_aim(problem: Problem, formula: str, sign: float) -> Problem:
    """One objective in place of the file's, which stay as formulas."""
    if problem.objectives == [formula] and problem.signs[0] == sign:
        return problem
    spec = problem.original
    former = {
        name: goal.formula for name, goal in spec.objectives.items() if goal.formula.strip() != name
    }
    names = (f"aim{'_' * count}" for count in itertools.count())
    name = next(one for one in names if one not in problem.evaluator.resolver.names | spec.tables)
    goal = Objective(minimize=formula) if sign > 0 else Objective(maximize=formula)
    units = {one: spec.unit_of(one) for one in spec.objectives} | spec.units
    formulas = spec.formulas | former
    return problem.varied(formulas=formulas, objectives={name: goal}, units=units, box=None)
