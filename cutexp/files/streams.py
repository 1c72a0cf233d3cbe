"""Keeps what users' code prints, also from C, out of this program's own output."""

import ctypes
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

STDOUT, STDERR = 1, 2
_C_LIBRARY = ctypes.CDLL(None) if os.name == "posix" else None


@contextmanager
def prints_to(descriptor: int) -> Iterator[None]:
    """Standard output and standard error both go to `descriptor`."""
    flush_prints()
    kept = {}
    for own in {STDOUT, STDERR} - {descriptor}:
        with suppress(OSError):  # a program without a console has neither
            kept[own] = os.dup(own)
            os.dup2(descriptor, own)
    before, sys.stdout = sys.stdout, sys.stderr
    try:
        yield
    finally:
        sys.stdout = before
        flush_prints()
        for own, copy in kept.items():
            os.dup2(copy, own)
            os.close(copy)


def flush_prints() -> None:
    for stream in filter(None, (sys.stdout, sys.stderr)):
        stream.flush()
    if _C_LIBRARY:
        _C_LIBRARY.fflush(None)
