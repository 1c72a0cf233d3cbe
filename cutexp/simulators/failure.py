"""What is kept of a call that gave no values."""

import os
import sysconfig
import traceback
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any

from cutexp.files.atomic import write_whole
from cutexp.files.digest import digest
from cutexp.files.places import PACKAGE
from cutexp.support.wording import listed

FAILED, LAST_OUTPUT = "failed", "last_output.txt"
KEPT_OUTPUT = 100_000  # bytes, of each stream's end
SHOWN_OUTPUT = 300  # characters


class CallError(Exception):
    """Its text is the whole reason."""


class KilledError(CallError):
    """By a signal that usually comes from outside, so that the point may not be to blame."""


@dataclass
class Failure:
    reason: str
    output: str = ""  # the end of what it printed
    files: dict[str, bytes] = field(default_factory=dict)  # of its folder
    folder: str = ""  # where a study keeps both, below its own
    crashed: bool = False  # the function took its process with it
    killed: bool = False  # as for `KilledError`

    @property
    def message(self) -> str:
        lines = [line for line in self.output.splitlines() if line.strip()]
        words = " | ".join(" ".join(line.split()) for line in lines[-3:])[-SHOWN_OUTPUT:]
        said = f". Its last words: {words.rstrip('.')}" if words else ""
        return self.reason + said + (f" (see {self.folder})" if self.folder else "")

    def write_to(self, folder: Path) -> None:
        for name, content in self.files.items():
            write_whole(folder / name, content)
        write_whole(folder / LAST_OUTPUT, f"{self.output}\n\n{self.reason}\n".lstrip())


def describe(error: BaseException) -> str:
    """The error, and the last line of the user's own code that it passed."""
    if isinstance(error, CallError):
        return str(error)
    libraries = (str(PACKAGE), sysconfig.get_path("stdlib"), "<")
    frames = traceback.extract_tb(error.__traceback__)
    outside = [frame for frame in frames if not frame.filename.startswith(libraries)]
    own = [frame for frame in outside if "site-packages" not in frame.filename] or outside
    place = f" ({own[-1].filename}, line {own[-1].lineno})" if own else ""
    return f"{type(error).__name__}: {str(error)[:2000]}{place}"


def ending(what: str, code: int) -> CallError:
    """Why a process with this exit code gave nothing."""
    if code >= 0:
        return CallError(f"{what} ended with exit code {code}")
    kind = KilledError if -code in (9, 15) else CallError  # SIGKILL and SIGTERM
    return kind(f"{what} died of signal {-code}")


def tail(file: IO[bytes]) -> str:
    file.seek(max(0, file.seek(0, os.SEEK_END) - KEPT_OUTPUT))
    return file.read().decode(errors="replace")


def located(failure: Failure, point: dict[str, Any], kept: bool) -> Failure:
    """With the call's inputs, and the folder in which a study keeps what it left behind."""
    shown = [f"{n}={v:.6g}" if isinstance(v, float) else f"{n}={v}" for n, v in point.items()]
    failure.reason = f"at {listed(shown)}: {failure.reason}"
    if kept and (failure.output or failure.files):
        failure.folder = f"{FAILED}/{digest(repr([point, failure.reason]))[:10]}"
    return failure


def too_many_failed(allowed: int, last: str) -> str:
    if not allowed:
        return f"a call failed {last}. max_failed_calls=N lets a run go on past N such calls"
    return f"more than max_failed_calls={allowed} calls failed, the last {last}"
