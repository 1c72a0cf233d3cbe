"""A simulator that computes for 2 ms, so that two workers on one core would gain nothing."""

import time


def simulate(x: float, y: float) -> float:
    until = time.thread_time() + 0.002
    while time.thread_time() < until:
        pass
    return (x - 0.3) ** 2 + (y - 0.7) ** 2
