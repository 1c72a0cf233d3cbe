"""The algorithms and their peers on the suite's known answers, at 20,000 evaluations."""

import argparse
import json
import math
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

import cutexp
from cutexp.algorithms.choice import AlgorithmFile
from cutexp.files.catalog import Catalog
from cutexp.files.places import CONF
from cutexp.islands.local import run_here
from cutexp.islands.plan import Search
from experiments.benchmarks.peers import scipy_de
from experiments.benchmarks.timing import judge

BUDGET = 20_000
SOLVED = 1e-4
OURS = ("auto", "de", "nsga2", "nsga3", "pso", "aco", "sa")
FOR_OPTIMA = (*(name for name in OURS if name != "nsga3"), "scipy_de")
FOR_FRONTS = (*OURS, "pymoo_nsga2", "pymoo_nsga3")
UNLISTED = ("es", "ga", "rcga", "random")  # they count toward the best of the others


def score(problem: cutexp.Problem, answer: float, rival: str, seed: int) -> float:
    """The share of the answer's hypervolume, or with one objective the relative gap to it."""
    if rival == "scipy_de":
        least = scipy_de(problem, BUDGET, seed)
    else:
        algorithm = AlgorithmFile(rival, Catalog()).choose({}).build()
        front = run_here(problem, [algorithm], Search(budget=BUDGET), seed, None).front.objectives
        if problem.declared_box:
            return problem.declared_box.hypervolume(front) / answer
        least = front.min(initial=math.inf)
    return float(least - problem.signs[0] * answer) / abs(answer)


def measure(
    half: str, seeds: tuple[int, int], only: Sequence[str], kept: Path | None
) -> pd.DataFrame:
    """A row a run. Runs in the file `kept` are not made again."""
    known = json.loads(kept.read_text()) if kept and kept.exists() else {}
    suite, runs = pd.read_csv(CONF / "tables" / "suite.csv"), []
    for row in suite[suite.half == half].to_dict("records"):
        problem = cutexp.load_problem(f"suite/{row['problem']}")
        several = len(problem.objectives) > 1
        rivals = (*FOR_FRONTS, *UNLISTED) if several else FOR_OPTIMA
        for rival in [name for name in rivals if not only or name in only]:
            for seed in range(seeds[several]):
                key = f"{row['problem']} {rival} {seed}"
                if key not in known:
                    known[key] = score(problem, row["answer"], rival, seed)
                runs.append((row["problem"], several, rival, known[key]))
        if kept:
            kept.write_text(json.dumps(known))
    return pd.DataFrame(runs, columns=["problem", "several", "rival", "score"])


def _by_rival(runs: pd.DataFrame, summary: str) -> pd.DataFrame:
    return runs.pivot_table("score", "problem", "rival", summary, sort=False)  # type: ignore[arg-type]


def _mean_ranks(losses: pd.DataFrame) -> pd.Series:
    return losses.rank(axis=1).mean()


def _print_table(cells: pd.DataFrame) -> None:
    print(f"\n| problem | {' | '.join(f'`{name}`' for name in cells)} |")
    print("|---" * (1 + cells.shape[1]) + "|")
    for name, row in cells.iterrows():
        print(f"| {name} | {' | '.join(row)} |")
    print()


def _gap_text(gap: float) -> str:
    return (
        ""
        if gap <= SOLVED
        else " (none)"
        if gap == math.inf
        else f" ({float(f'{100 * gap:.2g}'):g}%)"
    )


def show_optima(runs: pd.DataFrame) -> None:
    """Seeds within 0.01%, and the median gap where that is more."""
    seeds = int(runs.groupby(["problem", "rival"]).size().max())
    solved = _by_rival(runs.assign(score=runs.score <= SOLVED), "sum")
    gaps = _by_rival(runs.assign(score=runs.score.clip(upper=1e300)), "median")
    losses = gaps.clip(lower=SOLVED)  # all that reach the answer tie
    cells = solved.astype(int).astype(str) + gaps.where(gaps < 1e299, math.inf).map(_gap_text)
    cells.loc["**mean rank**"] = _mean_ranks(losses).map("{:.2f}".format)
    _print_table(cells)
    for name in runs.problem[runs.score < -SOLVED].unique():
        print(f"  => a run BEATS the known answer of {name}")
    if "auto" in solved:
        judge(
            "share solved by auto in 9 seeds of 10", (solved.auto >= 0.9 * seeds).mean(), least=0.9
        )
    if {"de", "scipy_de"} <= set(losses):
        judge("de's mean rank beside SciPy's", _mean_ranks(losses[["de", "scipy_de"]]).de, most=1.5)


def show_fronts(runs: pd.DataFrame) -> None:
    """The median share of the answer's hypervolume."""
    shares = _by_rival(runs, "median")
    listed = shares.drop(columns=list(UNLISTED), errors="ignore")
    cells = listed.map("{:.4f}".format)
    cells.loc["**mean rank**"] = _mean_ranks(-listed).map("{:.2f}".format)
    _print_table(cells)
    for name in runs.problem[runs.score > 1 + SOLVED].unique():
        print(f"  => a run BEATS the known answer of {name}")
    if "auto" in shares and shares.shape[1] > 1:
        ratios = shares.auto / shares.drop(columns="auto").max(axis=1)
        judge(f"auto over the best other, on {ratios.idxmin()}", ratios.min(), least=0.98)
    if {"nsga2", "pymoo_nsga2"} <= set(shares):
        rank = _mean_ranks(-shares[["nsga2", "pymoo_nsga2"]]).nsga2
        judge("nsga2's mean rank beside pymoo's", rank, most=1.5)
    if {"nsga3", "pymoo_nsga3"} <= set(shares):
        lag = shares.pymoo_nsga3 - shares.nsga3
        judge(f"nsga3 behind pymoo's, on {lag.idxmax()}", lag.max(), most=0.01)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rivals", nargs="*", help="all if none")
    parser.add_argument("--half", choices=("held_out", "tuning"), default="held_out")
    parser.add_argument("--seeds", type=int, nargs=2, default=(10, 5), metavar=("OPTIMA", "FRONTS"))
    parser.add_argument("--keep", type=Path, help="a file of scores, to go on from")
    options = parser.parse_args()
    if unknown := set(options.rivals) - {*FOR_OPTIMA, *FOR_FRONTS, *UNLISTED}:
        parser.error(f"unknown rival {unknown.pop()}")
    runs = measure(options.half, options.seeds, options.rivals, options.keep)
    for several, own in runs.groupby("several"):
        (show_fronts if several else show_optima)(own)


if __name__ == "__main__":
    main()
