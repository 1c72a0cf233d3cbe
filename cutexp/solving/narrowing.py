"""A problem with a user's wishes written into it, so that the search serves them."""

import itertools
from collections.abc import Mapping, Sequence
from typing import Any

from cutexp.errors import InputError
from cutexp.files.catalog import Catalog
from cutexp.problems.loading import as_problem
from cutexp.problems.problem import Problem
from cutexp.problems.schema import Objective


def as_asked(problem: Problem, changes: Mapping[str, Any], extrapolate: bool) -> Problem:
    """Both at once, since a variable may be held outside its range only when extrapolating."""
    if extrapolate and not (problem.spec.fitted or problem.outputs):
        raise InputError(f"{problem.name} was not fitted to trials, so it cannot extrapolate.")
    sections = {"extrapolate": True} if extrapolate else {}
    return problem.varied(changes, **sections) if changes or sections else problem


def load_as_asked(
    given: Any, changes: Mapping[str, Any], extrapolate: bool, catalog: Catalog
) -> Problem:
    """A file may leave a constant to be given, so it is not loaded without the changes."""
    if not extrapolate:
        return as_problem(given, changes, catalog)
    return as_asked(as_problem(given, {}, catalog), changes, extrapolate)


def with_limits(problem: Problem, limits: Sequence[str]) -> Problem:
    if not limits:
        return problem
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
    name = next(one for one in names if one not in problem.names)
    goal = Objective(minimize=formula) if sign > 0 else Objective(maximize=formula)
    units = {one: spec.unit_of(one) for one in spec.objectives} | spec.units
    formulas = spec.formulas | former
    return problem.varied(formulas=formulas, objectives={name: goal}, units=units, box=None)
