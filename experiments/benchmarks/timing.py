"""Times rivals in turns, so that a busy machine slows them alike."""

import statistics
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Timed:
    seconds: float  # the median
    results: list[Any]


def race(rivals: Mapping[str, Callable[[int], Any]], seeds: int) -> dict[str, Timed]:
    """Each rival is called with each seed, after one untimed call to warm it up."""
    times: dict[str, list[float]] = {name: [] for name in rivals}
    results: dict[str, list[Any]] = {name: [] for name in rivals}
    for rival in rivals.values():
        rival(seeds)
    for seed in range(seeds):
        for name, rival in rivals.items():
            started = time.perf_counter()
            results[name].append(rival(seed))
            times[name].append(time.perf_counter() - started)
    return {name: Timed(statistics.median(times[name]), results[name]) for name in rivals}


def show(what: str, seconds: float, remark: str = "") -> None:
    time_text = f"{1000 * seconds:,.1f} ms" if seconds < 10 else f"{seconds:,.1f} s"
    print(f"{what:<58}{time_text:>12}  {remark}", flush=True)


def judge(
    what: str, value: float, *, least: float | None = None, most: float | None = None
) -> None:
    met = (least is None or value >= least) and (most is None or value <= most)
    target = f"at least {least:g}" if least is not None else f"at most {most:g}"
    print(f"  => {what}: {value:.3g} ({target}: {'met' if met else 'MISSED'})", flush=True)
