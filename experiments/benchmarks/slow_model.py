"""Simulators for the benchmarks."""

import time


def simulate(x: float, y: float, seconds: float = 0.002) -> float:
    """It computes all the while, so that two workers on one core would gain nothing."""
    until = time.thread_time() + seconds
    while time.thread_time() < until:
        pass
    return (x - 0.3) ** 2 + (y - 0.7) ** 2


def at_once(speed: float, feed: float, depth: float, minutes: float) -> dict[str, float]:
    force = 1700 * depth * feed**0.75 * (1 + 0.02 * minutes)
    return {"force": force, "power": force * speed / 60_000}
