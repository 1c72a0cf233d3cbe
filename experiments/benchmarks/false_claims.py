"""How often each verdict claims a difference between runs of one and the same algorithm.

python -m experiments.benchmarks.false_claims

One algorithm is run with many seeds. Each simulated study deals those seeds out to several names.
A name has the same seeds on every problem, as in a real study.
"""

import tempfile
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np

import cutexp
from cutexp.analysis.comparison import LEVEL, compare
from cutexp.analysis.results import ProblemResult, VariantResult, measure_study, ranked
from cutexp.analysis.statistics import ALPHA
from cutexp.analysis.verdict import judge
from cutexp.study.store import Store

STUDIES, POOL = 200, 200  # simulated studies; seeds to draw from
DISTINCT = (
    *("wang", "suite/g04", "suite/spring", "suite/vessel", "suite/three_bars"),
    *("suite/rastrigin", "suite/ackley", "suite/hartmann6"),
)
SWEPT = [round(0.75 + at / 1000, 3) for at in range(12)]


def pool_of_runs(folder: Path) -> list[ProblemResult]:
    grid = [{"problem": list(DISTINCT)}, {"problem": "chen_tsai", "problem.constants.tc": SWEPT}]
    settings = "algorithm=pso budget=600 cluster=none mlflow.enabled=false report=false"
    cutexp.run_study(settings.split(), grid=grid, seeds=POOL, output=folder)
    return measure_study(Store(folder))


def simulated(
    pool: list[ProblemResult], names: int, seeds: int, rng: np.random.Generator
) -> list[ProblemResult]:
    hands = rng.permutation(len(pool[0].variants[0].runs))[: names * seeds].reshape(names, seeds)
    return [
        replace(
            result,
            variants=ranked(
                [_dealt(result.variants[0], *one) for one in enumerate(hands.tolist())]
            ),
        )
        for result in pool
    ]


def _dealt(everything: VariantResult, place: int, hand: list[int]) -> VariantResult:
    runs, name = [everything.runs[at] for at in hand], f"name{place}"
    ids = {run.id: run.seed for run in runs}
    entry = replace(everything.entry, algorithm=name, label=name, runs=ids)
    return VariantResult(entry, runs, place=place)


def claim_rates(
    pool: list[ProblemResult], names: int, seeds: int, studies: int
) -> dict[str, float]:
    rng = np.random.default_rng([names, seeds, len(pool)])
    claims: dict[str, list[bool]] = defaultdict(list)
    for _ in range(studies):
        results = simulated(pool, names, seeds, rng)
        comparison = compare(results)
        assert comparison.overall is not None
        claims["a problem's tests"] += [any(t.significant for t in judge(r).tests) for r in results]
        signs = ({one.sign for one in row.standings} for row in comparison.rows)
        claims["a row's signs"] += [bool(row - {"", LEVEL}) for row in signs]
        claims["overall"].append(comparison.overall.differs)
        claims["Wilcoxon's row"].append(any(one.differs for one in comparison.duels if one))
    return {verdict: float(np.mean(found)) for verdict, found in claims.items()}


def run(folder: Path) -> None:
    pool, count = pool_of_runs(folder), len(DISTINCT)
    parts = {"8 problems": pool[:count], "12 values of a constant": pool[count:], "both": pool}
    allowed = ALPHA + 2 * (ALPHA * (1 - ALPHA) / STUDIES) ** 0.5
    print(f"The level is {ALPHA:.0%}; two standard errors above it is {allowed:.1%}.")
    for title, part in parts.items():
        for names in (2, 4):
            for seeds in (1, 10):
                rates = claim_rates(part, names, seeds, STUDIES)
                shown = ", ".join(f"{verdict} {rate:.1%}" for verdict, rate in rates.items())
                missed = " MISSED" * (max(rates.values()) > allowed)
                print(f"{title}, {names} names, seeds={seeds}: {shown}{missed}", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        run(Path(scratch))
