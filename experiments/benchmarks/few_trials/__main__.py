"""Usage: python -m experiments.benchmarks.few_trials [PART ...] [--seeds N] [--cache FOLDER]

The parts `peer` and `times` need Optuna and torch. `--cache` keeps Optuna's points between runs.
"""

import argparse
import time
from pathlib import Path

import numpy as np

from cutexp import optimize
from cutexp.algorithms.bayes.algorithm import Bayes
from cutexp.support.arrays import Floats
from experiments.benchmarks.few_trials.at_the_machine import campaign, recommended, values_of
from experiments.benchmarks.few_trials.optuna_peer import optuna_run
from experiments.benchmarks.few_trials.problems import feasible, hidden, score, truth
from experiments.benchmarks.timing import judge

TARGETS = {
    "jabri": {"least": 99.0},
    "kondayya": {"least": 96.5},
    "branin_currin": {"least": 95.0},
    "chen_tsai": {"most": 0.5},
}
RECOMMENDED = {"jabri": {"least": 99.5}, "chen_tsai": {"most": 1.0}}
NO_POWER_LAWS = ("branin_currin", "coated", "crash")


def tried(given: argparse.Namespace, budget: int = 30, batch: int = 1) -> None:
    for name, target in TARGETS.items():
        what = f"{name}, {budget} evaluations in batches of {batch}"
        scores = [_bayes(name, budget, batch, seed) for seed in range(given.seeds)]
        judge(what, _median(what, scores), **target)


def batches(given: argparse.Namespace) -> None:
    tried(given, 40, 4)


def cuts(given: argparse.Namespace, cautious: float | None = None) -> None:
    for name, target in RECOMMENDED.items():
        made = [campaign(name, 30, seed, cautious) for seed in range(given.seeds)]
        fronts = [recommended(name, one.sheet) for one in made]
        what = f"{name}, 30 {'cautious ' * bool(cautious)}cuts"
        quality = _median(f"{what}: recommendations", [score(name, one) for one in fronts])
        sound = [100 * feasible(name, one).mean() if len(one) else 0.0 for one in fronts]
        _median(f"{what}: per cent of them feasible", sound)
        broken = _median(f"{what}: cuts that broke a limit", [one.broken for one in made])
        print(f"{what}: told to stop after", [one.advised for one in made])
        if cautious:
            print(f"{what}: times no cut was safe enough", [one.raised for one in made])
            judge("cuts after the start that broke a limit", broken, most=3)
        else:
            judge("recommendations", quality, **target)
            judge("per cent feasible, over all seeds", float(np.mean(sound)), least=93)


def cautious(given: argparse.Namespace) -> None:
    cuts(given, 0.1)


def peer(given: argparse.Namespace) -> None:
    """Neither side is told the hypervolume's box."""
    for name in NO_POWER_LAWS:
        seeds = range(given.seeds)
        own = _median(f"{name}, bayes", [_bayes(name, 30, 1, seed, box=False) for seed in seeds])
        theirs = [
            _median(
                f"{name}, Optuna{', logged' * logged}",
                [score(name, _optuna(name, logged, seed, given.cache)) for seed in seeds],
            )
            for logged in (False, True)
        ]
        target = {"most": min(theirs)} if name == "coated" else {"least": max(theirs)}
        judge(f"{name}, against the better of Optuna's", own, **target)


def times(_: argparse.Namespace) -> None:
    """The mean CPU time of a proposal at 55 to 64 points, and of Optuna's at the same points."""
    for name in ("branin_currin", "jabri"):
        problem, rng = hidden(name), np.random.default_rng(0)
        bayes, seconds = Bayes().for_problem(problem), []
        record = bayes.start(problem.score(bayes.first_points(bayes.space.width, rng)), 65, rng)
        while record.left:
            started = time.process_time()
            points = bayes.ask(record, rng)
            seconds.append(time.process_time() - started)
            record = bayes.tell(record, problem.score(points), rng)
        theirs = optuna_run(truth(name), 63, 0, False, record.scored.points[:59])[1][-3:].mean()
        own = np.mean(seconds[-10:])
        print(f"{name}: bayes {own:.3f} s, Optuna {theirs:.3f} s")
        judge("share of Optuna's time", float(own / theirs), most=0.2)


def _bayes(name: str, budget: int, batch: int, seed: int, box: bool = True) -> float:
    front = optimize(hidden(name, box), "bayes", budget=budget, population=batch, seed=seed).front
    none = np.empty((0, len(truth(name).variables)))
    return score(name, values_of(name, front) if len(front) else none)


def _optuna(name: str, logged: bool, seed: int, cache: Path | None) -> Floats:
    path = cache and cache / f"{name}-{logged}-{seed}.npy"
    if path and path.exists():
        return truth(name).decode(np.load(path))
    points = optuna_run(truth(name), 30, seed, logged)[0]
    if path:
        path.parent.mkdir(parents=True, exist_ok=True)
        np.save(path, points)
    return truth(name).decode(points)


def _median(what: str, figures: list[float]) -> float:
    median = float(np.median(figures))
    print(f"{what}: median {median:.4g} of", *(f"{one:.4g}" for one in figures), flush=True)
    return median


def main() -> None:
    parts = {one.__name__: one for one in (tried, batches, cuts, cautious, peer, times)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(parts))
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--cache", type=Path)
    given = parser.parse_args()
    for name in given.parts or parts:
        if name not in parts:
            parser.error(f"choose among {', '.join(parts)}")
        parts[name](given)


if __name__ == "__main__":
    main()
