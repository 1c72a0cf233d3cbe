"""Any of pymoo's ask/tell algorithms, under this package's budget, archive and indicators."""

import inspect
import pkgutil
from dataclasses import dataclass, field
from importlib.metadata import PackageNotFoundError, version
from typing import Any

import numpy as np
from numpy.random import Generator

from cutexp.algorithms.base import Algorithm
from cutexp.errors import InputError
from cutexp.pareto.population import Population
from cutexp.support.arrays import Points

UNSCORED = 1e30  # stands for inf, which turns pymoo's normalisations into NaN


def _installed_release() -> str:
    try:
        return version("pymoo")
    except PackageNotFoundError:
        raise InputError(
            "This algorithm needs pymoo: install cutexp with its 'pymoo' extra."
        ) from None


@dataclass
class Search:
    engine: Any
    asked: Any = None


@dataclass(frozen=True)
class Pymoo(Algorithm[Search]):
    """pymoo's state is not plain data, so an interrupted run starts again from its seed."""

    method: str = "pymoo.algorithms.moo.nsga2.NSGA2"
    options: dict[str, Any] = field(default_factory=dict)  # for the method's constructor
    release: str = field(default_factory=_installed_release)  # a setting, so part of a run's id

    least_population = 4
    resumable = False

    def __post_init__(self) -> None:
        if self.release != _installed_release():
            raise ValueError(f"the study uses pymoo {self.release}, not {_installed_release()}")
        try:
            pkgutil.resolve_name(self.method)
        except (ImportError, AttributeError) as error:
            raise ValueError(f"method '{self.method}' was not found: {error}") from None

    def start(self, first: Population, budget: int, rng: Generator) -> Search:
        from pymoo.core.problem import Problem

        variables, objectives = first.points.shape[1], first.objectives.shape[1]
        method = pkgutil.resolve_name(self.method)
        options = {"pop_size": self.population, "sampling": first.points} | self.options
        if "ref_dirs" in inspect.signature(method).parameters:
            options["ref_dirs"] = _directions(objectives, self.population)
        engine = method(**options)
        cube = Problem(n_var=variables, n_obj=objectives, n_ieq_constr=1, xl=0.0, xu=1.0)
        engine.setup(cube, termination=("n_eval", budget), seed=int(rng.integers(2**31)))
        return self.tell(Search(engine, engine.ask()), first, rng)

    def ask(self, search: Search, rng: Generator) -> Points:
        from pymoo.core.population import Population as Individuals

        asked = search.engine.ask()
        if asked is None:  # it found no point that is new to it
            asked = Individuals.new(X=rng.random((self.population, search.engine.problem.n_var)))
        search.asked = asked
        return np.atleast_2d(asked.get("X"))

    def tell(self, search: Search, scored: Population, rng: Generator) -> Search:
        from pymoo.core.individual import Individual

        single = isinstance(search.asked, Individual)
        _copy_scores(scored, [search.asked] if single else search.asked)
        search.engine.evaluator.n_eval += len(scored)
        with np.errstate(all="ignore"):
            search.engine.tell(infills=search.asked)
        return search

    def receive(self, search: Search, migrants: Population) -> Search:
        members = search.engine.pop
        known = Population(
            members.get("X"), members.get("F"), members.get("CV")[:, 0], np.empty((len(members), 0))
        )
        # A migrant takes over the worst member's object, with whatever pymoo noted on it.
        worst = members[known.order()[::-1][: len(migrants)]]
        _copy_scores(migrants.part(0, len(worst)), worst)
        return search


def _copy_scores(scored: Population, individuals: Any) -> None:
    objectives = np.minimum(scored.objectives, UNSCORED)
    violation = np.minimum(scored.violation, UNSCORED)
    for row, individual in enumerate(individuals):
        limits = violation[row : row + 1]
        individual.X, individual.F = scored.points[row], objectives[row]
        individual.G, individual.CV, individual.H = limits, limits, np.empty(0)
        individual.evaluated.update(("F", "G", "H"))


def _directions(objectives: int, population: int) -> Any:
    """Das and Dennis's reference directions: as many as the population can hold."""
    from math import comb

    from pymoo.util.ref_dirs import get_reference_directions

    fitting = (p for p in range(1, population) if comb(p + objectives - 1, p) <= population)
    return get_reference_directions("das-dennis", objectives, n_partitions=max(fitting, default=1))
