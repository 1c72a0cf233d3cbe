"""For the package's own processes, and never for a program that imports it."""

import gc


def collect_garbage_less() -> None:
    """Python's default spends a quarter of the time of large imports looking for cycles."""
    gc.set_threshold(50_000, 20, 100)
