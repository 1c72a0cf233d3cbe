"""Results that depend only on the problem and on this version, kept on disk."""

from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from cutexp.errors import StudyError
from cutexp.files.atomic import write_whole
from cutexp.files.packing import DamagedError, pack, unpack
from cutexp.files.places import cache_folder
from cutexp.problems.problem import Problem
from cutexp.simulators.live_code import LiveCode
from cutexp.version import fingerprint

Plain = TypeVar("Plain")


def cached(kind: str, problem: Problem, compute: Callable[[], Plain]) -> Plain:
    if isinstance(problem.code, LiveCode):  # its digest is never seen again
        return compute()
    path = cache_folder() / kind / f"{problem.digest}-{fingerprint()}.bin"
    with suppress(OSError, DamagedError):
        return unpack(path.read_bytes())
    found = compute()
    with suppress(StudyError):  # a cache that cannot be written only costs time
        write_whole(path, pack(found))
    return found
