"""Optuna's Gaussian-process sampler at its defaults. It needs torch, which cutexp does not."""

import time
import warnings
from importlib import import_module
from typing import Any

import numpy as np

from cutexp.problems.problem import Problem
from cutexp.support.arrays import Floats, Points


def optuna_run(
    problem: Problem, budget: int, seed: int, logged: bool, given: Points | None = None
) -> tuple[Points, Floats]:
    """The points that it tried, the `given` ones first, and the CPU seconds of each proposal.

    With `logged` it sees the logarithm of each objective and of each limit's ratio.
    """
    import optuna

    import_module("torch").set_num_threads(1)
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    warnings.filterwarnings("ignore", module="optuna|experiments")
    count = len(problem.objectives)
    limits = (lambda trial: trial.user_attrs["limits"]) if problem.limits else None
    sampler = optuna.samplers.GPSampler(seed=seed, constraints_func=limits)
    study = optuna.create_study(directions=["minimize"] * count, sampler=sampler)
    for point in [] if given is None else given:
        study.enqueue_trial(dict(zip(problem.variables, point.tolist(), strict=True)))
    points, seconds = [], []
    for _ in range(budget):
        started = time.process_time()
        trial = study.ask()
        points.append([_coordinate(trial, problem, name) for name in problem.variables])
        seconds.append(time.process_time() - started)
        terms = problem.scorer.terms(np.array(points[-1:]))[0]
        objectives, excess = terms[:count], terms[count : count + len(problem.limits)]
        if logged:
            signs = np.array([-1.0 if limit.is_floor else 1.0 for limit in problem.limits])
            objectives = problem.signs * np.log(problem.signs * objectives)
            excess = signs * np.log1p(signs * excess)
        trial.set_user_attr("limits", excess.tolist())
        study.tell(trial, objectives.tolist())
    return np.array(points), np.array(seconds)


def _coordinate(trial: Any, problem: Problem, name: str) -> float:
    if labels := problem.spec.variables[name].labels:
        return (labels.index(trial.suggest_categorical(name, labels)) + 0.5) / len(labels)
    return float(trial.suggest_float(name, 0, 1))
