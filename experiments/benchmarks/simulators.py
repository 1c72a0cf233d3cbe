"""Slow simulators: how busy the workers are, and what keeping the calls costs."""

import argparse
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from cutexp.cluster.pool import ray_pool
from experiments.benchmarks.local_nodes import SleepyStudy, nodes, remote
from experiments.benchmarks.timing import judge, show
from experiments.benchmarks.workers import Runs

HERE = Path(__file__).resolve().parent
CPUS = (6, 5, 5)
TENFOLD = (0.256, 10.0)  # whose mean is 1 s
QUIET = ("cluster=none", "mlflow.enabled=false", "report=false")


def second_worker() -> None:
    """A simulator that computes for 100 ms, so that sharing a core would gain nothing."""
    problem = f"problem={HERE / 'isolated_model.yaml'}"
    seconds = {}
    for workers in (1, 2):
        with ray_pool(None, workers, 100) as pool:
            Runs(problem, "algorithm.population=4", "budget=12").on(pool)
            started = time.perf_counter()
            (best,) = Runs(problem, "algorithm.population=40", "budget=200").on(pool)
            seconds[workers] = time.perf_counter() - started
        show(f"one run of one island, {workers} worker(s)", seconds[workers], f"best {best:.6g}")
    judge("speed-up from the second worker", seconds[1] / seconds[2], least=1.8)


def busy(seconds: float, spread: float, *settings: str) -> None:
    """By the simulator's own diary, up to the last call's end."""
    with tempfile.TemporaryDirectory() as folder, nodes(CPUS) as cluster:
        study = SleepyStudy(Path(folder), seconds, spread, *settings)
        study.finish(study.start(*remote(cluster)))
        events = study.events()
    joined = {event.worker: event.time for event in reversed(events)}.values()
    show(f"{len(events) // 2} calls on {len(joined)} workers", events[-1].time - min(joined))
    for what, since in (("the first", min(joined)), ("the last", max(joined))):
        times = [(max(e.time, since) - since) * (1 if e.kind == "end" else -1) for e in events]
        share = sum(times) / (events[-1].time - since) / sum(CPUS)
        judge(f"share of the time in calls, since {what} worker began", share, least=0.9)


def driver_cost() -> None:
    """The driver's CPU time for each call that it hands out alone, Ray's threads included."""
    problem = f"problem={HERE / 'isolated_model.yaml'}"
    with ray_pool(None, 2, 100) as pool:
        Runs(problem, "budget=4").on(pool)
        work = Runs(problem, "problem.constants.seconds=0.01", "budget=600")
        started = time.process_time()
        work.on(pool)
        each = (time.process_time() - started) / work.log.made
    show("the driver's CPU time for a call", each, f"{1 / each:,.0f} calls a second")


def memory() -> None:
    """In a process of its own, without Ray, so that it holds the worker's share too."""
    peaks = []
    for budget in (10_000, 1_000_000):
        with tempfile.TemporaryDirectory() as folder:
            problem = f"problem={HERE / 'quick_model.yaml'}"
            _study(folder, None, problem, "algorithm=random", f"budget={budget}", *QUIET)
            with next(Path(folder).glob("outputs/*/calls.csv")).open("rb") as table:
                rows = sum(1 for _ in table) - 1
        peaks.append(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024)
        print(f"{rows:>9,} calls: the process peaks at {peaks[-1]:.0f} MB")
    judge("MB that a million calls add", peaks[1] - peaks[0], most=300)


def against(checkout: Path | None, most: float, *arguments: str) -> None:
    """Whole commands in turns. The first of each compiles its kernels, and is not counted."""
    if checkout is None:
        raise SystemExit("Give --against, with a checkout to compare with.")
    times: dict[Path | None, list[tuple[float, float]]] = {checkout: [], None: []}
    for _ in range(3):
        for source, own in times.items():
            with tempfile.TemporaryDirectory() as folder:
                started, cpu = time.perf_counter(), sum(os.times()[2:4])
                _study(folder, source, *arguments)
                own.append((time.perf_counter() - started, sum(os.times()[2:4]) - cpu))
    (theirs, their_cpu), (ours, our_cpu) = (
        map(statistics.mean, zip(*own[1:], strict=True)) for own in times.values()
    )
    show(f"{checkout}", theirs, f"{their_cpu:.1f} s of CPU, Ray's processes aside")
    show("this checkout", ours, f"{our_cpu:.1f} s of CPU, Ray's processes aside")
    judge("times as long", ours / theirs, most=most)


def _study(folder: str, source: Path | None, *arguments: str) -> None:
    environment = os.environ | {"PYTHONPATH": str(source or HERE.parent.parent)}
    command = [sys.executable, "-m", "cutexp", *arguments]
    subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)


def main() -> None:
    own_code = ("--config-dir", str(HERE.parent / "own_code"), "+experiment=own_code")
    formulas = ("algorithm=random", "seeds=60", "islands.count=4", "algorithm.population=50")
    parts: dict[str, Callable[[], None]] = {
        "second_worker": second_worker,
        "busy": partial(busy, 1.0, 1.0, "budget=800", "algorithm.population=200"),
        "busy_default": partial(busy, 1.0, 1.0, "budget=800"),
        "busy_tenfold": partial(busy, *TENFOLD, "budget=800", "algorithm.population=200"),
        "busy_tenfold_runs": partial(
            busy, *TENFOLD, "budget=200", "algorithm.population=40", "seeds=4"
        ),
        "driver_cost": driver_cost,
        "memory": memory,
        "own_code": lambda: against(given.against, 1.2, *own_code),
        "formulas": lambda: against(given.against, 1.0, *formulas, "cluster=local", *QUIET[1:]),
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=list(parts))
    parser.add_argument("--against", type=Path, help="a checkout of another release")
    given = parser.parse_args()
    for part in given.parts:
        parts[part]()


if __name__ == "__main__":
    main()
