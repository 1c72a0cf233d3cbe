"""One run in one process. Peers' hypervolumes are of the same archive, fed outside the timing."""

import statistics
from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np

import cutexp
from cutexp.support.arrays import Floats
from experiments.benchmarks.peers import (
    PYGMO_SETTINGS,
    archived_hypervolume,
    pygmo_run,
    pymoo_on_jabri,
)
from experiments.benchmarks.timing import Timed, judge, race, show

SEEDS = 9
OTHERS = ("ga", "rcga", "es", "de", "sa", "aco", "pso", "random", "nsga3", "auto")


def run() -> None:
    _beside_pymoo()
    for name, population, generations, target in (
        ("zdt1", 200, 100, 9),
        ("zdt1", 2000, 20, 30),
        ("dtlz2", 200, 100, 6),
    ):
        _beside_pygmo(name, population, generations, target)
    _other_algorithms()


def _ours(problem: cutexp.Problem, algorithm: str, seed: int, **settings: Any) -> float | None:
    return cutexp.optimize(problem, algorithm, seed=seed, **settings).hypervolume


def _archived(problem: cutexp.Problem, runs: Iterable[Floats], population: int = 200) -> float:
    return statistics.median(archived_hypervolume(problem, seen, population) for seen in runs)


def _show_ours(what: str, timed: Timed) -> float:
    hypervolume = statistics.median(timed.results)
    show(what, timed.seconds, f"hypervolume {hypervolume:.6f}")
    return float(hypervolume)


def _show_floor(problem: cutexp.Problem, population: int, generations: int) -> None:
    points = np.random.default_rng(0).random((population, len(problem.variables)))
    timed = race({"floor": lambda _: [problem.score(points) for _ in range(generations)]}, SEEDS)
    show("  floor: the formulas alone", timed["floor"].seconds)


def _beside_pymoo() -> None:
    jabri = cutexp.load_problem("jabri")
    timed = race(
        {
            "cutexp": partial(_ours, jabri, "nsga2", population=200),
            "pymoo": pymoo_on_jabri,
            "pymoo, keeping duplicates": partial(pymoo_on_jabri, eliminate_duplicates=False),
        },
        SEEDS,
    )
    ours = _show_ours("nsga2 on jabri, 200 × 100", timed["cutexp"])
    for name in list(timed)[1:]:
        show(
            f"  {name}",
            timed[name].seconds,
            f"hypervolume {_archived(jabri, timed[name].results):.6f}",
        )
    _show_floor(jabri, 200, 100)
    judge("times pymoo's speed", timed["pymoo"].seconds / timed["cutexp"].seconds, least=100)
    judge("lead in hypervolume", ours - _archived(jabri, timed["pymoo"].results), least=0)


def _beside_pygmo(name: str, population: int, generations: int, target: float) -> None:
    problem, peer = cutexp.load_problem(name), partial(pygmo_run, name, population, generations)
    ours = partial(_ours, problem, "nsga2", population=population, budget=population * generations)
    timed = race({"cutexp": ours, "pygmo": peer}, SEEDS)
    own = _show_ours(f"nsga2 on {name}, {population} × {generations}", timed["cutexp"])
    alike = race({"": partial(ours, **PYGMO_SETTINGS)}, SEEDS)
    _show_ours("  with pygmo's crossover and mutation", alike[""])
    recorded = (peer(seed, record=True) for seed in range(SEEDS))
    hypervolume = _archived(problem, recorded, population)
    show("  pygmo", timed["pygmo"].seconds, f"hypervolume {hypervolume:.6f}")
    _show_floor(problem, population, generations)
    judge("times pygmo's speed", timed["pygmo"].seconds / timed["cutexp"].seconds, least=target)
    judge("lead in hypervolume", own - hypervolume, least=0)


def _other_algorithms() -> None:
    jabri = cutexp.load_problem("jabri")
    timed = race({name: partial(_ours, jabri, name) for name in ("nsga2", *OTHERS)}, SEEDS)
    for name in timed:
        _show_ours(f"{name} on jabri, at its defaults", timed[name])
