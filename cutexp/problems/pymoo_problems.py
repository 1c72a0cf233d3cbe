"""pymoo's problems: by name, as `pymoo:zdt3` or `pymoo:dtlz1:n_var=7:n_obj=3`, or as objects."""

import ast
from functools import cache
from importlib.metadata import version
from typing import Any

import numpy as np

from cutexp.errors import InputError
from cutexp.support.arrays import Floats

PREFIX = "pymoo:"


def is_pymoo(given: Any) -> bool:
    return any(kind.__module__ == "pymoo.core.problem" for kind in type(given).__mro__)


def describe(name: str) -> dict[str, Any]:
    """The content of a problem file that has pymoo's problem as its simulator."""
    try:
        problem = _pymoo_problem(name)
    except ImportError:
        raise InputError(f"{name} needs pymoo: install cutexp with its 'pymoo' extra.") from None
    except Exception as error:
        raise InputError(f"pymoo cannot make the problem '{name}': {error}") from None
    options = {"name": name, "release": version("pymoo")}
    return _content(problem, name, {"function": f"{__name__}:evaluate", "options": options})


def describe_object(problem: Any) -> dict[str, Any]:
    def scores(**variables: Floats) -> dict[str, Floats]:
        return _scores(problem, variables)

    if not type(problem).__module__.startswith("pymoo.problems."):
        scores.__module__ = type(problem).__module__  # a user's own code, which may be slow
    return _content(problem, type(problem).__name__, {"function": scores})


def evaluate(name: str, release: str, **variables: Floats) -> dict[str, Floats]:
    """`release` is an argument so that a run's id changes with it."""
    return _scores(_pymoo_problem(name, release), variables)


def _content(problem: Any, name: str, simulator: dict[str, Any]) -> dict[str, Any]:
    if not isinstance(problem.xl, np.ndarray) or not isinstance(problem.xu, np.ndarray):
        raise InputError(
            f"{name} needs the bounds xl and xu. For mixed variables, write the problem as a dict."
        )
    kind = "integer" if problem.vtype in (int, bool) else "real"
    bounds = zip(problem.xl.astype(float).tolist(), problem.xu.astype(float).tolist(), strict=True)
    objectives, limits, equalities = _output_names(problem)
    return {
        "name": name,
        "source": "pymoo",
        "variables": {
            f"x{at}": {"low": low, "high": high, "type": kind}
            for at, (low, high) in enumerate(bounds, 1)
        },
        "simulator": simulator | {"outputs": objectives + limits + equalities, "vectorized": True},
        "objectives": {objective: {"minimize": objective} for objective in objectives},
        "constraints": {limit: f"{limit} <= 0" for limit in limits}
        | {equality: f"{equality} == 0" for equality in equalities},
    }


def _scores(problem: Any, variables: dict[str, Floats]) -> dict[str, Floats]:
    points = np.column_stack(list(variables.values()))
    points = points.astype(bool) if problem.vtype is bool else points
    scores = np.hstack(problem.evaluate(points, return_values_of=["F", "G", "H"]))
    names = [name for group in _output_names(problem) for name in group]
    return dict(zip(names, scores.T, strict=True))


@cache
def _pymoo_problem(name: str, release: str | None = None) -> Any:
    from pymoo.problems import get_problem

    if release not in (None, version("pymoo")):
        raise RuntimeError(f"the study uses pymoo {release}, this machine {version('pymoo')}")
    title, *options = name.removeprefix(PREFIX).split(":")
    pairs = (option.partition("=") for option in options)
    return get_problem(title, **{key: _option(key, text) for key, _, text in pairs})


def _option(key: str, text: str) -> Any:
    try:
        return ast.literal_eval({"true": "True", "false": "False"}.get(text, text))
    except (ValueError, SyntaxError):
        raise ValueError(f"write {key}=NUMBER, not '{text}'") from None


def _output_names(problem: Any) -> list[list[str]]:
    counts = {"f": problem.n_obj, "g": problem.n_ieq_constr, "h": problem.n_eq_constr}
    return [[f"{letter}{at + 1}" for at in range(count)] for letter, count in counts.items()]
