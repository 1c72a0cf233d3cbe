"""What each run costs the driver and MLflow, and the memory of a long run."""

import tempfile
import time
from pathlib import Path

from cutexp.tracking.client import find_experiment, open_client  # isort: skip

from mlflow.entities import Metric, Param

import cutexp
from cutexp.cluster.pool import ray_pool
from cutexp.reporting.writing import write_results
from cutexp.study.store import Store
from cutexp.tracking.mirror import Mirror
from experiments.benchmarks.sweeps import measure
from experiments.benchmarks.timing import judge, race, show
from experiments.benchmarks.workers import Runs

RUNS = 60


def run() -> None:
    for islands in (1, 4):
        work = Runs("seeds=100", f"islands.count={islands}", "algorithm.population=50")
        with ray_pool(None, 2, 100) as pool:
            work.on(pool)
            started = time.process_time()
            work.on(pool)
            show(
                f"the driver's CPU time to schedule a run of {islands} island(s)",
                (time.process_time() - started) / 100,
            )
    with tempfile.TemporaryDirectory() as folder:
        cutexp.run_study("cluster=none", "mlflow.enabled=false", seeds=RUNS + 1, output=folder)
        _storing(Store(Path(folder)))
        _tracking(Store(Path(folder)), f"sqlite:///{folder}/mlflow.db")
        quick = ("cluster=none", "mlflow.enabled=false")
        short, long = (
            measure(folder, *quick, f"budget={budget}") for budget in (100_000, 10_000_000)
        )
    show("one run of 10 million evaluations", long.seconds, f"{long.driver_mb:.0f} MB")
    judge("times the memory of 100,000 evaluations", long.driver_mb / short.driver_mb, most=1.2)


def _storing(store: Store) -> None:
    run = store.manifest.run_ids[0]
    record = store.read_run(run)
    assert record is not None
    show("storing a run", race({"": lambda _: store.write_run(run, record)}, RUNS)[""].seconds)
    timed = race({"": lambda _: write_results(store)}, 3)
    show("a run's share of the tables and the report", timed[""].seconds / RUNS)


def _tracking(store: Store, uri: str) -> None:
    client, mirror = open_client(uri), Mirror(uri, store)
    experiment = find_experiment(client, uri, "bare").experiment_id
    files = store.folder / "artifacts"
    files.mkdir()
    for name in ("front.csv", "front.png"):
        (files / name).write_bytes(bytes(40_000))

    def bare(_: int) -> None:
        run = client.create_run(experiment).info.run_id
        metrics = [Metric("hypervolume", step, 0, step) for step in range(60)]
        client.log_batch(run, metrics, [Param(f"p{at}", "1") for at in range(30)])
        client.log_artifacts(run, str(files))
        client.set_terminated(run)

    timed = race(
        {"ours": lambda at: mirror.copy_run(store.manifest.run_ids[at]), "bare": bare}, RUNS
    )
    show("logging a run to MLflow on SQLite, with its picture", timed["ours"].seconds)
    show("  floor: MLflow alone, 30 parameters, 60 points, 2 files", timed["bare"].seconds)
