"""Campaigns of 30 cuts on a made-up lathe that is steady, drifts, is misread once, or chatters.

python -m experiments.benchmarks.campaigns [KIND ...] [--count 25] [--first 0]
"""

import argparse
import logging
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

import cutexp
from cutexp.support.arrays import Flags, Floats
from experiments.benchmarks.timing import judge
from experiments.few_trials_example import LIMITS, PROBLEM, RESULTS, SETTINGS, lathe

CUTS, CUTS_A_ROUND, NOISE = 30, 3, 0.03
DRIFT = np.array([0.007, 0.007, 0.0])  # of Ra and force, with each cut
SLIPS = (0.1, 0.5, 2.0, 10.0)
TARGETS = {"steady": 95, "drift": 88, "outlier": 95, "lobes": 85}  # per cent of the best removal


@cache
def chatter() -> cutexp.Problem:
    return cutexp.load_problem("chatter")


def stable(settings: Floats, seed: int) -> Flags:
    """The lobes of `chatter`, with its speeds and depths laid over the lathe's."""
    top = np.random.default_rng([seed, 1]).uniform(16_000, 20_000)
    values = np.column_stack((np.interp(settings[:, 0], [80, 320], [5_000, top]), settings[:, 2]))
    return chatter().evaluator.excess(chatter().limits, values)[:, 0] <= 0


def allowed(kind: str, settings: Floats, seed: int) -> Flags:
    """Whether the next cut keeps the limits, without its noise."""
    truth = lathe(settings) * (1 + DRIFT * (kind == "drift")) ** CUTS
    return (truth <= LIMITS).all(axis=1) & (kind != "lobes" or stable(settings, seed))


def campaign(kind: str, seed: int) -> dict[str, Any]:
    rng, sheet = np.random.default_rng(seed), pd.DataFrame()
    slip = rng.integers(CUTS), rng.integers(len(RESULTS)), rng.choice(SLIPS)
    cuts, told_to_stop = cutexp.plan(PROBLEM, seed=seed), False
    while True:
        settings, runs = cuts[SETTINGS].to_numpy(), len(sheet) + np.arange(len(cuts))
        results = lathe(settings) * np.exp(NOISE * rng.standard_normal(settings.shape))
        results *= (1 + DRIFT * (kind == "drift")) ** runs[:, None]
        results[runs == slip[0], slip[1]] *= slip[2] if kind == "outlier" else 1
        rows = cuts[SETTINGS].assign(**dict(zip(RESULTS, results.T, strict=True)))
        rows["failed"] = ~stable(settings, seed) & (kind == "lobes")
        if len(sheet := pd.concat((sheet, rows), ignore_index=True)) >= CUTS:
            break
        cuts = cutexp.next_trials(PROBLEM, sheet, count=CUTS_A_ROUND, seed=seed)
        told_to_stop |= "unlikely to pay" in " ".join(cuts.attrs["notes"])
    axes = np.arange(80, 321, 2.0), np.arange(0.05, 0.351, 0.005), np.arange(0.3, 2.01, 0.05)
    grid = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 3)
    best = grid[allowed(kind, grid, seed)].prod(axis=1).max()
    try:
        card = cutexp.solve(PROBLEM, trials=sheet)
    except cutexp.InputError:  # too few sound cuts
        return {"kept": False, "share": 0.0, "drift": False, "told to stop": told_to_stop}
    chosen = np.array([list(card.settings.values())], np.float64)
    return {
        "kept": card.feasible and allowed(kind, chosen, seed)[0],
        "share": card.feasible * chosen.prod() / best,
        "drift": any("drifts" in note for note in card.notes),
        "told to stop": told_to_stop,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kinds", nargs="*", metavar="KIND", help=", ".join(TARGETS))
    parser.add_argument("--count", type=int, default=25)
    parser.add_argument("--first", type=int, default=0, help="seed")
    given = parser.parse_args()
    logging.disable(logging.WARNING)
    for kind in given.kinds or TARGETS:
        seeds = range(given.first, given.first + given.count)
        found = 100 * pd.DataFrame([campaign(kind, seed) for seed in seeds]).astype(float)
        print(kind, found.mean().round().to_dict(), found.share.round().tolist(), flush=True)
        judge(f"{kind}: cards that keep their limits, %", found.kept.mean(), least=93)
        judge(f"{kind}: of the best removal, %", found.share.median(), least=TARGETS[kind])


if __name__ == "__main__":
    main()
