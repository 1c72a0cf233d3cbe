"""One genetic programming run on Kondayya's 27 trials: 500 trees, 55 generations, one core."""

import statistics
import tempfile
from collections.abc import Callable
from functools import partial

import numpy as np

from cutexp.files.places import CONF
from cutexp.models.candidate import Score, predict
from cutexp.models.observations import Observations
from cutexp.models.symbolic.genetic_programming import GeneticProgramming
from cutexp.support.arrays import Floats
from experiments.benchmarks.sweeps import measure
from experiments.benchmarks.timing import judge, race, show

TRIALS = CONF / "tables" / "kondayya_training.csv"
NAMES = ["speed", "feed", "depth"]
SEEDS = 5
PAPER = GeneticProgramming(runs=1, parsimony=0)  # like Operon, the paper has no cost for length
OURS = {"cutexp, at the paper's settings": PAPER, "cutexp, as in fit": GeneticProgramming(runs=1)}


def _ours(search: GeneticProgramming, inputs: Floats, response: Floats, seed: int) -> Floats:
    model = search.fit(Observations.of(NAMES, inputs, response), [seed])
    return predict(model.text(17), NAMES, inputs)


def _gplearn(inputs: Floats, response: Floats, seed: int) -> Floats:
    from gplearn.genetic import SymbolicRegressor

    model = SymbolicRegressor(
        population_size=PAPER.population,
        generations=PAPER.generations,
        p_crossover=PAPER.crossover,
        p_subtree_mutation=PAPER.mutation,
        p_hoist_mutation=0,
        p_point_mutation=0,
        metric="mse",
        parsimony_coefficient=0.001 * response.var(),  # its default, for a response of variance 1
        random_state=seed,
    )
    return model.fit(inputs, response).predict(inputs)


def _operon(inputs: Floats, response: Floats, seed: int) -> Floats:
    from pyoperon.sklearn import SymbolicRegressor

    model = SymbolicRegressor(
        allowed_symbols="add,sub,mul,div,constant,variable",
        population_size=PAPER.population,
        pool_size=PAPER.population,
        generations=PAPER.generations,
        crossover_probability=PAPER.crossover,
        mutation_probability=PAPER.mutation,
        max_length=31,
        optimizer_iterations=PAPER.tuning_steps,
        max_evaluations=10**9,
        n_threads=1,
        random_state=seed,
    )
    return model.fit(np.asfortranarray(inputs), response).predict(np.asfortranarray(inputs))


def run() -> None:
    table = np.loadtxt(TRIALS, delimiter=",", skiprows=1)
    rivals: dict[str, Callable[..., Floats]] = {name: partial(_ours, OURS[name]) for name in OURS}
    rivals |= {"Operon": _operon, "gplearn": _gplearn}
    for title, response in (("MRR", table[:, 4].copy()), ("wear", table[:, 5].copy())):
        timed = race(
            {name: partial(fit, table[:, 1:4], response) for name, fit in rivals.items()}, SEEDS
        )
        r2 = {
            name: statistics.median(Score.of(fitted, response).r2 for fitted in timed[name].results)
            for name in rivals
        }
        for name in rivals:
            show(f"{title}: {name}", timed[name].seconds, f"training R² {r2[name]:.4f}")
        for name in OURS:
            for peer, least in (("gplearn", 30), ("Operon", 1)):
                speed = timed[peer].seconds / timed[name].seconds
                judge(f"{name}: times {peer}'s speed", speed, least=least)
            judge(f"{name}: R² short of Operon's", r2["Operon"] - r2[name], most=0.003)
    with tempfile.TemporaryDirectory() as folder:
        usage = measure(
            folder, "fit", str(TRIALS), "--inputs", *NAMES, "--maximize", "MRR", "--minimize", "TW"
        )
    show("the whole fit of both responses, with MLflow", usage.seconds)
