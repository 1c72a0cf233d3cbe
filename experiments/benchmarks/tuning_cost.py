"""What tuning adds to the CPU time of its runs, in one process and without MLflow."""

import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

import cutexp
from cutexp.islands.host import Host
from cutexp.tuning.tuner import Tuner
from experiments.benchmarks.timing import judge

CASES = (("jabri", 5_000), ("wang", 5_000), ("suite/spring", 5_000), ("suite/spring", 1_000))


def timed(seconds: list[float], method: Callable[..., Any]) -> Callable[..., Any]:
    def call(*arguments: Any) -> Any:
        started = time.process_time()
        try:
            return method(*arguments)
        finally:
            seconds.append(time.process_time() - started)

    return call


def added_share(problem: str, budget: int, runs: int) -> float:
    """All the CPU time of the races over that of their runs' steps, less 1."""
    steps: list[float] = []
    races: list[float] = []
    run_races = timed(races, Tuner.run)

    def counting_steps(*arguments: Any) -> None:
        with patch.object(Host, "answer", timed(steps, Host.answer)):
            run_races(*arguments)

    study = partial(cutexp.run_study, "algorithm=ga,sa,aco,pso", "mlflow.enabled=false")
    with tempfile.TemporaryDirectory() as folder, patch.object(Tuner, "run", counting_steps):
        settings: dict[str, Any] = {"problem": problem, "budget": budget, "tune": {"runs": runs}}
        study(cluster="none", report=False, output=Path(folder), **settings)
    return sum(races) / sum(steps) - 1


def run() -> None:
    for problem, budget in CASES:
        added_share(problem, 200, 20)  # loads the kernels
        judge(f"{problem}, {budget:,} evaluations", added_share(problem, budget, 400), most=0.2)
