"""Whole commands, each in a new folder, with Ray, MLflow and the report."""

import csv
import multiprocessing
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

import cutexp
from experiments.benchmarks.peers import archived_hypervolume, pymoo_on_jabri
from experiments.benchmarks.timing import judge, show

SWEEP = "+experiment=jabri_sweep"


@dataclass(frozen=True)
class Usage:
    seconds: float
    driver_mb: float  # its peak resident memory
    total_mb: float  # the peak over all processes, with shared pages counted once
    started_ray: bool


def measure(folder: str, *arguments: str, **environment: str) -> Usage:
    quiet = subprocess.DEVNULL
    started = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, "-m", "cutexp", *arguments],
        cwd=folder,
        env=os.environ | environment,
        stdout=quiet,
        stderr=quiet,
    )
    driver, own, total, ray = psutil.Process(process.pid), 0, 0, False
    while process.poll() is None:
        with suppress(psutil.Error):
            family = [driver, *driver.children(recursive=True)]
            own = max(own, _peak(driver))
            total = max(total, sum(_share(member) for member in family))
            ray |= any(member.name() == "raylet" for member in family)
        with suppress(subprocess.TimeoutExpired):
            process.wait(1)
    if process.returncode:
        raise RuntimeError(f"cutexp {' '.join(arguments)} failed")
    return Usage(time.perf_counter() - started, own / 1e6, total / 1e6, ray)


def _peak(process: psutil.Process) -> int:
    """Linux keeps a high-water mark, so that a peak between two samples is not missed."""
    with suppress(OSError):
        if found := re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text()):
            return 1024 * int(found[1])
    return int(process.memory_info().rss)


def _share(process: psutil.Process) -> int:
    memory = process.memory_full_info()
    return int(getattr(memory, "pss", memory.uss))


def _show(what: str, usage: Usage) -> None:
    ray = "" if usage.started_ray else ", no Ray"
    show(what, usage.seconds, f"driver {usage.driver_mb:.0f} MB, all {usage.total_mb:.0f} MB{ray}")


def _pymoo_hypervolume(seed: int) -> float:
    return archived_hypervolume(cutexp.load_problem("jabri"), pymoo_on_jabri(seed))


def _pymoo_untracked(seed: int) -> None:
    pymoo_on_jabri(seed)


def run() -> None:
    with tempfile.TemporaryDirectory() as caches:
        cold = {"NUMBA_CACHE_DIR": f"{caches}/kernels", "CUTEXP_CACHE": f"{caches}/results"}
        with tempfile.TemporaryDirectory() as folder:
            _show("jabri_sweep, the first time ever", measure(folder, SWEEP, **cold))
        with tempfile.TemporaryDirectory() as folder:
            first = measure(folder, SWEEP, **cold)
            _show("jabri_sweep", first)
            again = measure(folder, SWEEP, **cold)
            _show("  run again", again)
            with Path(folder, "outputs/jabri_sweep/runs.csv").open(encoding="utf-8") as file:
                runs = list(csv.DictReader(file))
            page = Path(folder, "outputs/jabri_sweep/report.html").stat().st_size
        with tempfile.TemporaryDirectory() as folder:
            plain = measure(folder, SWEEP, "report=false", **cold)
            _show("  without the report", plain)
        with tempfile.TemporaryDirectory() as folder:
            large = measure(folder, SWEEP, "seeds=100", **cold)
            _show("  with 10 times the seeds", large)
    started = time.perf_counter()
    with multiprocessing.get_context("spawn").Pool(os.cpu_count()) as processes:
        processes.map(_pymoo_untracked, range(len(runs)), chunksize=1)
    peer = time.perf_counter() - started
    ours = statistics.median(float(row["hypervolume"]) for row in runs if row["variant"] == "nsga2")
    theirs = statistics.median(map(_pymoo_hypervolume, range(10)))
    show(
        f"{len(runs)} untracked pymoo runs on every core",
        peer,
        f"hypervolume {theirs:.6f}; our nsga2's {ours:.6f}",
    )
    judge("times pymoo's speed", peer / first.seconds, least=6)
    judge("GB in all", first.total_mb / 1000, most=2)
    judge("the report's MB", page / 1e6, most=10)
    judge("share of time that the report adds", first.seconds / plain.seconds - 1, most=0.25)
    judge("10 times the size, in times the time", large.seconds / first.seconds, most=11)
    judge(
        "10 times the size, in times the driver's memory",
        large.driver_mb / first.driver_mb,
        most=1.5,
    )
    judge("run again, as a share of the first time", again.seconds / first.seconds, most=0.1)
