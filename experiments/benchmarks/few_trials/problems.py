"""The benchmark's problems as black boxes, and how a set of points is scored on them."""

from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from cutexp import load_problem, optimize
from cutexp.pareto.indicators import quality
from cutexp.problems.problem import Problem
from cutexp.reference.best_known import best_known
from cutexp.support.arrays import Flags, Floats

# chen_tsai's limits on the settings alone. No other problem here has any.
ON_SETTINGS = ("rough_stability", "finish_stability", "speed_ratio", "feed_ratio", "depth_ratio")


@cache
def truth(name: str) -> Problem:
    own = Path(__file__).with_name(f"{name}.yaml")
    return load_problem(own if own.exists() else name)


def responses(name: str) -> list[str]:
    limited = [one.quantity for one in truth(name).limits if one.name not in ON_SETTINGS]
    return list(dict.fromkeys([*truth(name).objectives, *limited]))


def hidden(name: str, box: bool = True, measured: bool = False) -> Problem:
    """The problem without its formulas: each objective and limited quantity is an output."""
    problem, names = truth(name), responses(name)
    content = problem.spec.model_dump(exclude_defaults=True)
    kept = ["name", "constants", "variables", "constraints", *["box"] * box]
    content = {key: content[key] for key in kept if key in content}
    content["formulas"] = {key: text for key, text in problem.spec.formulas.items() if key == "dr"}
    content["objectives"] = {
        goal: {"minimize" if sign > 0 else "maximize": goal}
        for goal, sign in zip(problem.objectives, problem.signs, strict=True)
    }
    if measured:
        return load_problem(content | {"measured": {response: {} for response in names}})

    def simulate(**settings: Any) -> tuple[float, ...]:
        return tuple(problem.compute(names, as_values(name, settings))[0])

    return load_problem(content | {"simulator": {"function": simulate, "outputs": names}})


def as_values(name: str, settings: Any) -> Floats:
    row = [
        one.labels.index(settings[key]) if one.labels else settings[key]
        for key, one in truth(name).spec.variables.items()
    ]
    return np.array([row], np.float64)


def feasible(name: str, values: Floats) -> Flags:
    return (
        truth(name).evaluator.excess(truth(name).limits, values, None).max(axis=1, initial=0)
        <= 1e-12
    )


def score(name: str, values: Floats) -> float:
    """Of the feasible rows: per cent of the best known hypervolume, or above the optimum."""
    found = _quality(name, values)
    return 100 * (found / _best(name) - (len(truth(name).objectives) == 1))


def _quality(name: str, values: Floats) -> float:
    problem = truth(name)
    objectives = problem.compute(problem.objectives, values[feasible(name, values)]) * problem.signs
    return quality(objectives, problem.declared_box if len(problem.objectives) > 1 else None)


@cache
def _best(name: str) -> float:
    """The reference solver's points together with those of a long search."""
    front = optimize(truth(name), "nsga2", budget=100_000, archive=5_000).front
    found = [as_values(name, row) for row in front.to_dict("records")]
    solved = best_known(truth(name))[0]
    return _quality(name, np.vstack(found + ([] if solved is None else [solved])))
