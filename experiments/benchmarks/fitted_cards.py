"""Whether the cards of fitted problems tell the truth, and how well the models predict.

python -m experiments.benchmarks.fitted_cards [--count 204] [--first 0]
"""

import argparse
import logging
import sys
import warnings
from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator

import cutexp
from cutexp.fitting.api import fit
from cutexp.fitting.result import Fit
from cutexp.models.candidate import Score
from cutexp.models.region import Region
from cutexp.support.arrays import Floats
from experiments.benchmarks.made_trials import INPUTS, made_trials
from experiments.benchmarks.timing import judge

BUDGET = 2_000  # of the search; the reference solver finishes it
HELD_OUT = 300
NEAR = 1.1


def rivals() -> dict[str, Any]:
    from sklearn.ensemble import RandomForestRegressor
    from sklearn.gaussian_process import GaussianProcessRegressor, kernels
    from sklearn.linear_model import RidgeCV
    from sklearn.pipeline import make_pipeline
    from sklearn.preprocessing import PolynomialFeatures, StandardScaler

    class Process(GaussianProcessRegressor):
        def fit(self, x: Floats, y: Floats) -> "Process":
            shape = kernels.Matern(np.ones(x.shape[1]), (0.1, 1e3), nu=2.5)
            self.kernel = kernels.ConstantKernel() * shape + kernels.WhiteKernel(0.05)
            return super().fit(x, y)

    ridge = RidgeCV(np.logspace(-4, 3, 22))
    process = Process(normalize_y=True, n_restarts_optimizer=1, random_state=0)
    return {
        "ridge": make_pipeline(StandardScaler(), PolynomialFeatures(2), ridge),
        "process": make_pipeline(StandardScaler(), process),
        "forest": RandomForestRegressor(random_state=0),
    }


def points_in(region: Region, rng: Generator) -> Floats:
    tried = region.trials.settings
    points = rng.uniform(tried.min(axis=0), tried.max(axis=0), (4 * HELD_OUT, tried.shape[1]))
    return points[region.holds(points)][:HELD_OUT]


def coverage(seed: int, result: Fit) -> dict[str, bool]:
    """What lies within the card's intervals, at the settings that it recommends."""
    made, card = made_trials(seed), cutexp.solve(result.problem, budget=BUDGET).to_json()
    settings = np.array([[card["settings"][name] for name in INPUTS]])
    true, cut = made.truth(settings)[0], made.cut(settings, np.random.default_rng([seed, 1]))[0]
    one_cut, mean = (card["intervals"]["y"][kind] for kind in ("one_cut", "mean"))
    return {
        "truth in mean's": mean[0] <= true <= mean[1],
        "cut in one cut's": one_cut[0] <= cut <= one_cut[1],
        "truth in one cut's": one_cut[0] <= true <= one_cut[1],
    }


def _one_design(seed: int) -> dict[str, Any]:
    made, rng = made_trials(seed), np.random.default_rng([seed, 2])
    result = fit(made.table, INPUTS, **made.aims)  # type: ignore[arg-type]
    response = result.responses[0]
    points = points_in(response.region, rng)
    inputs, measured = made.table[INPUTS].to_numpy(), made.table["y"]
    theirs = [rival.fit(inputs, measured).predict(points) for rival in rivals().values()]
    row = {"design": made.design, "truth": made.kind, **coverage(seed, result)}
    for title, values in (
        ("near on cuts", made.cut(points, rng)),
        ("on truth", made.truth(points)),
    ):
        own = Score.of(response.predict(points), values).rmse
        row[title] = own <= NEAR * min(Score.of(one, values).rmse for one in theirs)
    print(seed, *row.values(), file=sys.stderr)
    return row


def _designs(seeds: range) -> None:
    table = pd.DataFrame(map(_one_design, seeds))
    for group in ("design", "truth"):
        print(table.groupby(group).mean(numeric_only=True).round(2).to_string(), end="\n\n")
    shares = 100 * table.mean(numeric_only=True)
    print(shares.round(1).to_string(), end="\n\n")
    for name in ("truth in mean's", "cut in one cut's", "truth in one cut's"):
        judge(f"{name} interval, %", shares[name], least=85)
        judge(f"{name} interval, %", shares[name], most=97)
    judge("held-out error within 10% of the best rival's, %", shares["near on cuts"], least=80)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=204)
    parser.add_argument("--first", type=int, default=0, help="seed")
    given = parser.parse_args()
    logging.disable(logging.WARNING)
    warnings.filterwarnings("ignore", module="sklearn")
    _designs(range(given.first, given.first + given.count))


if __name__ == "__main__":
    main()
