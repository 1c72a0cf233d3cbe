"""Says why the first commands after an installation are slow."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from cutexp.support.compiled import announcing_compilation, ever_compiled

NOTICE = "Compiling kernels. They are kept, so later commands start sooner."


@contextmanager
def noting_compilation(on_workers: bool = False) -> Iterator[None]:
    """What workers compile is not seen here, so for them an empty cache is the sign."""
    note = cache(lambda: print(NOTICE, file=sys.stderr))  # once
    if on_workers and not ever_compiled():
        note()
    with announcing_compilation(note):
        yield
