"""A simulator that waits instead of computing, so that many workers fit on few cores."""

import os
import time
import zlib


def simulate(x: float, y: float, seconds: float, spread: float, diary: str) -> dict[str, float]:
    """Its time is log-uniform from `seconds` to `spread` times that, by a hash of the point."""
    share = zlib.crc32(repr((x, y)).encode()) / 2**32
    _note(diary, "start", x, y)
    time.sleep(seconds * spread**share)
    _note(diary, "end", x, y)
    return {"a": x + y**2, "b": 1 - x**0.5 + y**2}


def _note(diary: str, event: str, x: float, y: float) -> None:
    with open(diary, "a") as file:  # noqa: PTH123
        file.write(
            f"{event} {time.time()} {os.getppid()} {x!r},{y!r}\n"
        )  # the parent is the worker
