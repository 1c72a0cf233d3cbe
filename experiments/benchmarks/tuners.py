"""The race beside Optuna's TPE and irace, on problems that it was not built on.

python -m experiments.benchmarks.tuners [FOLDER]

It needs the `peers` group and Debian's r-cran-irace. FOLDER keeps what is done, to go on from.
"""

import json
import math
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy.stats import rankdata

import cutexp
from cutexp.algorithms.choice import AlgorithmFile
from cutexp.analysis.statistics import ALPHA, mann_whitney, signed_ranks
from cutexp.files.catalog import Catalog
from cutexp.islands.local import run_here
from cutexp.islands.plan import Search
from cutexp.reference.best_known import best_known
from experiments.benchmarks import tuner_peers
from experiments.benchmarks.timing import judge

# Every second problem of the suite's held-out half that has one objective, but for the last.
PROBLEMS = (
    *("g02", "g07", "g09", "three_bars", "g15", "speed_reducer", "concrete_beam", "staircase"),
    *("whole_passes", "griewank"),
)
ALGORITHMS = ("ga", "sa", "aco", "pso")
BUDGET, RUNS, SEEDS = 5_000, 400, 30
SHORT = 1e-4  # the gap beyond which the default falls short
INFEASIBLE = 1e9  # plus the violation, so that the rivals know what the race knows
PEERS: dict[str, Callable[[tuner_peers.Case], dict[str, Any]]] = {
    "TPE, 1 seed a trial": partial(tuner_peers.tpe, seeds=1),
    "TPE, 3 seeds a trial": partial(tuner_peers.tpe, seeds=3),
    "irace": tuner_peers.irace,
}


def case_of(problem: str, algorithm: str) -> tuner_peers.Case:
    loaded, file = cutexp.load_problem(problem), AlgorithmFile(algorithm, Catalog())

    def loss(settings: dict[str, Any], seed: int) -> float:
        found = run_here(loaded, [file.choose(settings).build()], Search(budget=BUDGET), seed, None)
        if len(found.front):
            return float(f"{found.curve[-1]:.7g}")
        return INFEASIBLE + min(float(found.closest.violation[0]), INFEASIBLE)

    ranges = {key: one for key, one in file.ranges.items() if one.applies_to(1)}
    return tuner_peers.Case(ranges, file.choose({}).settings, RUNS, loss)


def raced(problem: str, algorithm: str, folder: Path) -> dict[str, Any]:
    study = cutexp.run_study(
        f"problem={problem} algorithm={algorithm} budget={BUDGET} tune.runs={RUNS}".split(),
        ["cluster=none", "mlflow.enabled=false", "report=false"],
        output=folder / "studies" / f"{problem}-{algorithm}",
    )
    (race,) = study.races
    return {key.removeprefix("algorithm."): value for key, value in race.winner.items()}


def confirmed(problem: str, algorithm: str, tuner: str, folder: Path) -> list[float]:
    """The losses of the tuner's choice on fresh seeds."""
    path = folder / f"{problem}-{algorithm}-{tuner}.json"
    if not path.is_file():
        case = case_of(problem, algorithm)
        settings = PEERS[tuner](case) if tuner in PEERS else {}
        settings = raced(problem, algorithm, folder) if tuner == "race" else settings
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps([settings, [case.loss(settings, s) for s in range(SEEDS)]]))
    return [math.inf if one >= INFEASIBLE else one for one in json.loads(path.read_text())[1]]


def gaps_of(problem: str, algorithm: str, tuners: list[str], folder: Path) -> Any:
    losses = np.array([confirmed(problem, algorithm, tuner, folder) for tuner in tuners])
    loaded = cutexp.load_problem(problem)
    known, _ = best_known(loaded)
    assert known is not None
    best = min(losses.min(), (loaded.compute(loaded.objectives, known) * loaded.signs).min())
    return (losses - best) / (abs(best) if abs(best) > 1e-9 else 1.0)


def run(folder: Path) -> None:
    tuners, cases = ["default", "race", *PEERS], []
    print(f"{'median gap':<24}" + "".join(f"{tuner:>22}" for tuner in tuners))
    for problem in PROBLEMS:
        for algorithm in ALGORITHMS:
            cases.append(gaps_of(f"suite/{problem}", algorithm, tuners, folder))
            cells = "".join(f"{gap:>22.3g}" for gap in np.median(cases[-1], axis=1))
            print(f"{problem + ' ' + algorithm:<24}{cells}", flush=True)
    medians = np.median(cases, axis=2)
    ranks = rankdata(medians[:, 1:], axis=1)
    short = medians[:, 0] > SHORT
    print(f"\nThe default falls short in {short.sum()} of {len(cases)} cases.")
    for at, tuner in enumerate(tuners[1:], 1):
        own, usual = medians[short, at], medians[short, 0]
        with np.errstate(invalid="ignore"):
            ratio = float(np.median(np.where(own == usual, 1.0, own / usual)))
        tests = [mann_whitney(case[at], case[0]) for case in cases]
        worse = sum(p < ALPHA and effect < 0.5 for p, effect in tests)
        better = sum(p < ALPHA and effect > 0.5 for p, effect in tests)
        print(
            f"{tuner}: mean rank {ranks[:, at - 1].mean():.2f}, gap ratio {ratio:.2f}, "
            f"significantly better than the default in {better} and worse in {worse}"
        )
        if tuner == "race":
            judge("tuned gap over the default's", ratio, most=0.5)
            judge("cases significantly worse", worse, most=2)
        else:
            leads = np.array([mann_whitney(case[1], case[at])[1] - 0.5 for case in cases])
            ahead, behind = medians[:, 1] < medians[:, at], medians[:, 1] > medians[:, at]
            print(
                f"  the race is ahead in {ahead.sum()} and behind in {behind.sum()}; "
                f"signed ranks of A12 give p = {signed_ranks(leads):.2g}"
            )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        run(Path(sys.argv[1] if sys.argv[1:] else scratch))
