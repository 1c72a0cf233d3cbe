"""Keeps workers that share a folder from overwriting each other's files.

A function that is not `isolated` runs in the folder that the study was started in. Python tells
an audit hook before it writes a file or starts a program, and the hook then takes the folder's
lock for the rest of that call. A function that only computes never waits.
"""

import os
import re
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

from cutexp.files.places import scratch_folder

Value = TypeVar("Value")

CLOCK_TICK = 30_000_000  # ns; writes this close together may give a file the same time
_CHANGES = {"os.remove", "os.rename", "os.truncate", "os.link", "os.symlink", "shutil.rmtree"}
_STARTS = {"subprocess.Popen", "os.system", "os.posix_spawn", "os.spawn", "os.startfile"}
_WATCHED = frozenset({"open", "tempfile.mkdtemp", "tempfile.mkstemp", *_CHANGES, *_STARTS})
_UNIQUE = r"[0-9a-f]{12}|(?<!\d)%d(?!\d)"  # a name that holds a random mark, or the process's id
_OTHERS_FILES = re.compile(r"^\.|\.log$|\.db(-\w+)?$|^nohup\.out$")


class FolderGuard:
    """`waiting` is told when a wait for the lock begins, and when it ends."""

    _at_work: "FolderGuard | None" = None
    _hooked = False

    def __init__(self, origin: str, waiting: Callable[[bool], None] = lambda _: None) -> None:
        self.shared_calls = 0  # those that needed the lock
        self._folder, self._waiting = Path.cwd(), waiting
        self._watched = {self._folder, Path(origin)}
        self._lock: ExitStack | None = None
        self._probe: ExitStack = ExitStack()
        self._entering = threading.RLock()
        self._private: list[str] = []
        self._appended: set[Path] = set()
        self._probed = self._always = False
        if not FolderGuard._hooked:
            FolderGuard._hooked = True
            sys.addaudithook(_audit)

    def run(self, call: Callable[..., Value], *arguments: Any) -> Value:
        if not self._probed:
            return self._run_first(call, arguments)
        try:
            if self._always:
                self._take_lock()
            FolderGuard._at_work = self
            return call(*arguments)
        finally:
            FolderGuard._at_work = None
            self._private.clear()
            if self._lock is not None:
                self._lock.close()
                self._lock = None
                self.shared_calls += 1

    def _run_first(self, call: Callable[..., Value], arguments: tuple[Any, ...]) -> Value:
        """Compiled code writes without telling the hook, so the first call's traces are read."""
        self._probed = True
        with self._probe:
            self._wait_for(self._probe, exclusive=False)
            before, writes = self._settled(), _writes_so_far()
            try:
                value, error = self.run(call, *arguments), None
            except Exception as raised:  # perhaps over a file that another worker was writing
                error = raised
            wrote = writes is None or writes != _writes_so_far()
            suspects = self._changed_since(before) if wrote and not self.shared_calls else set()
        if not suspects:
            if error:
                raise error
            return value

        def alone() -> Value:
            time.sleep(CLOCK_TICK / 1e9)  # or what others have just written would pass for its own
            before = self._settled()
            try:
                return call(*arguments)
            finally:
                self._always = bool(suspects & self._changed_since(before))

        self._always = True
        return self.run(alone)

    def notice(self, event: str, arguments: tuple[Any, ...]) -> None:
        if self._lock is not None:
            return
        if event.startswith("tempfile."):
            self._private.append(os.fsdecode(arguments[0]))
        elif any(map(self._is_shared, self._places(event, arguments))):
            self._take_lock()

    def _places(self, event: str, arguments: tuple[Any, ...]) -> list[Any]:
        """The paths that this may change."""
        if event in _STARTS:
            return [(arguments[2] if event == "subprocess.Popen" else None) or "."]
        path = arguments[0]
        if event == "os.remove" and arguments[1] not in (None, -1):
            return []  # within `rmtree`, whose own folder was judged
        if event != "open":
            return (
                list(arguments[:2]) if event in ("os.rename", "os.link", "os.symlink") else [path]
            )
        flags = arguments[2]
        if isinstance(path, int) or not flags & (os.O_WRONLY | os.O_RDWR):
            return []
        path = os.path.abspath(os.fsdecode(path))  # noqa: PTH100
        if flags & os.O_APPEND:  # a log
            self._appended.add(Path(path))
        elif flags & os.O_EXCL:  # a new file, or else an error
            self._private.append(path)
        elif not Path(path).is_dir():  # as a file without a name is opened
            return [path]
        return []

    def _is_shared(self, place: Any) -> bool:
        if not isinstance(place, str | bytes | os.PathLike):
            return False
        path = Path(os.fsdecode(place)).absolute()
        if path.is_char_device() or "__pycache__" in path.parts:
            return False
        if path != self._folder and re.search(_UNIQUE % os.getpid(), path.name):
            return False
        return not any(path.is_relative_to(own) for own in self._private)

    def _take_lock(self) -> None:
        with self._entering:  # the function may have threads
            if self._lock is None:
                watching, FolderGuard._at_work = FolderGuard._at_work, None
                self._probe.close()
                self._lock = ExitStack()
                self._wait_for(self._lock, exclusive=True)
                FolderGuard._at_work = watching

    def _wait_for(self, holder: ExitStack, exclusive: bool) -> None:
        self._waiting(True)
        holder.enter_context(_locked(self._watched, exclusive))
        self._waiting(False)

    def _listing(self) -> dict[Path, tuple[int, int]]:
        found = {}
        for folder in self._watched:
            with suppress(OSError), os.scandir(folder) as entries:
                for entry in entries:
                    with suppress(OSError):
                        if entry.is_file() and not _OTHERS_FILES.search(entry.name):
                            found[Path(entry)] = (entry.stat().st_mtime_ns, entry.stat().st_size)
        return found

    def _settled(self) -> dict[Path, tuple[int, int]]:
        """The listing, without the files that another write could leave looking the same."""
        recent = time.time_ns() - CLOCK_TICK
        return {path: state for path, state in self._listing().items() if state[0] < recent}

    def _changed_since(self, before: dict[Path, tuple[int, int]]) -> set[Path]:
        changed = {path for path, state in self._listing().items() if before.get(path) != state}
        # Each worker may keep a file of its own, whose name differs only by a number.
        logs = {re.sub(r"\d+", "", path.name) for path in self._appended}
        numbered = re.compile(r"[0-9a-f]{12}|\d{4}")
        return {
            path
            for path in changed
            if re.sub(r"\d+", "", path.name) not in logs and not numbered.search(path.name)
        }


def _audit(event: str, arguments: tuple[Any, ...]) -> None:
    if event in _WATCHED and (guard := FolderGuard._at_work):
        guard.notice(event, arguments)


@contextmanager
def _locked(folders: set[Path], exclusive: bool) -> Iterator[None]:
    """The folders themselves are locked where the system can do that, which leaves no file there.

    The simulator's own is among them, since workers' current folders may differ.
    """
    with ExitStack() as held:
        try:
            import fcntl

            # In one order everywhere, or two workers could each hold one.
            for folder in sorted({one.resolve() for one in folders if one.is_dir()}):
                descriptor = os.open(folder, os.O_RDONLY)
                held.callback(os.close, descriptor)
                fcntl.flock(descriptor, fcntl.LOCK_EX if exclusive else fcntl.LOCK_SH)
                held.callback(fcntl.flock, descriptor, fcntl.LOCK_UN)  # a forked child may share it
        except (ImportError, OSError):
            from filelock import FileLock

            if exclusive:
                held.enter_context(FileLock(scratch_folder() / "folder.lock", thread_local=False))
        yield


def _writes_so_far() -> str | None:
    """This thread's count of writes, where the system keeps one."""
    with suppress(OSError, IndexError):
        return re.findall(r"syscw: (\d+)", Path("/proc/thread-self/io").read_text("ascii"))[0]
    return None
