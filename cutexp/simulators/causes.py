"""Tells the errors that must stop a study from those that are a call's or a run's own."""

import errno
import socket
import tempfile
from pathlib import Path

from cutexp.errors import StudyError

PROBE_BYTES = 65_536  # with less room than this, a folder counts as full
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT)


class DiskFullError(StudyError):
    """No call that met it is stored, since its point is not to blame."""


def causes_of(error: BaseException) -> list[BaseException]:
    """The error, and those that led to it."""
    causes = [error]
    while (cause := causes[-1].__cause__ or causes[-1].__context__) and cause not in causes:
        causes.append(cause)
    return causes


def unmasked(error: BaseException) -> BaseException:
    """Numba wraps what a signal's handler raises during a kernel's call in SystemErrors."""
    first = next((one for one in causes_of(error) if not isinstance(one, SystemError)), error)
    return error if isinstance(first, Exception) else first


def raise_if_interrupted(error: BaseException) -> None:
    if isinstance(cause := unmasked(error), KeyboardInterrupt):
        raise cause from None


def disk_full(error: BaseException) -> DiskFullError | None:
    for cause in causes_of(error):
        if isinstance(cause, DiskFullError):
            return cause
        if isinstance(cause, OSError) and cause.errno in _NO_ROOM:
            return DiskFullError(
                f"A disk of {socket.gethostname()} is full ({cause}), so the call is not stored. "
                f"Make room, or set TMPDIR to another folder than {tempfile.gettempdir()}."
            )
    return None


def check_room(folder: Path | None = None) -> None:
    """A program on a full disk may fail with any message, or cut its output short in silence."""
    try:
        with tempfile.TemporaryFile(dir=folder) as probe:
            probe.write(bytes(PROBE_BYTES))
    except OSError as error:
        if full := disk_full(error):
            raise full from None
