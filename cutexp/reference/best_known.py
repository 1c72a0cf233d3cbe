"""The solver's result for a problem, cached on disk."""

from contextlib import suppress

from cutexp.errors import StudyError
from cutexp.files.atomic import write_whole
from cutexp.files.packing import DamagedError, pack, unpack
from cutexp.files.places import cache_folder
from cutexp.problems.problem import Problem
from cutexp.support.arrays import Floats
from cutexp.version import fingerprint


def best_known(problem: Problem) -> tuple[Floats | None, str]:
    """The variables' values along the best known front, or else why there is none."""
    path = cache_folder() / "best-known" / f"{problem.digest}-{fingerprint()}.bin"
    with suppress(OSError, DamagedError):
        return unpack(path.read_bytes())
    from cutexp.reference.solver import NotApplicableError, solve  # SciPy is slow to import

    found: tuple[Floats | None, str]
    try:
        found = problem.decode(solve(problem)), ""
    except NotApplicableError as reason:
        found = None, str(reason)
    with suppress(StudyError):  # a cache that cannot be written only costs time
        write_whole(path, pack(found))
    return found
