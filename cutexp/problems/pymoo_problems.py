"""pymoo's test problems, as `pymoo:zdt3` or `pymoo:dtlz1:n_var=7:n_obj=3`."""

from functools import cache
from importlib.metadata import version
from typing import Any

import numpy as np

from cutexp.errors import InputError
from cutexp.support.arrays import Floats

PREFIX = "pymoo:"


def describe(name: str) -> dict[str, Any]:
    """The content of a problem file that has pymoo's problem as its simulator."""
    try:
        problem = _pymoo_problem(name)
        bounds = list(zip(problem.xl.tolist(), problem.xu.tolist(), strict=True))
    except ImportError:
        raise InputError(f"{name} needs pymoo: install cutexp with its 'pymoo' extra.") from None
    except Exception as error:
        raise InputError(f"pymoo cannot make the problem '{name}': {error}") from None
    if problem.n_eq_constr:
        raise InputError(f"{name} has equality constraints, which cutexp does not take.")
    kind = "integer" if problem.vtype is int else "real"
    objectives, limits = _output_names(problem)
    return {
        "name": name,
        "source": "pymoo",
        "variables": {
            f"x{at}": {"low": low, "high": high, "type": kind}
            for at, (low, high) in enumerate(bounds, 1)
        },
        "simulator": {
            "function": f"{__name__}:evaluate",
            "outputs": objectives + limits,
            "vectorized": True,
            "options": {"name": name, "release": version("pymoo")},
        },
        "objectives": {objective: {"minimize": objective} for objective in objectives},
        "constraints": {limit: f"{limit} <= 0" for limit in limits},
    }


def evaluate(name: str, release: str, **variables: Floats) -> dict[str, Floats]:
    """`release` is an argument so that a run's id changes with it."""
    problem = _pymoo_problem(name, release)
    points = np.column_stack(list(variables.values()))
    scores = np.hstack(problem.evaluate(points, return_values_of=["F", "G"]))
    objectives, limits = _output_names(problem)
    return dict(zip(objectives + limits, scores.T, strict=True))


@cache
def _pymoo_problem(name: str, release: str | None = None) -> Any:
    from pymoo.problems import get_problem

    if release not in (None, version("pymoo")):
        raise RuntimeError(f"the study uses pymoo {release}, this machine {version('pymoo')}")
    title, *options = name.removeprefix(PREFIX).split(":")
    pairs = (option.partition("=") for option in options)
    return get_problem(title, **{key: int(value) for key, _, value in pairs})


def _output_names(problem: Any) -> tuple[list[str], list[str]]:
    return (
        [f"f{at + 1}" for at in range(problem.n_obj)],
        [f"g{at + 1}" for at in range(problem.n_ieq_constr)],
    )
