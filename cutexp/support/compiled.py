"""The decorator for Numba kernels: cached on disk, and compiled once a machine."""

import atexit
import pickle
import time
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, ClassVar, TypeVar, cast

import numba
from filelock import FileLock
from numba.core import event
from numba.core.compiler_lock import global_compiler_lock
from numba.extending import is_jitted

from cutexp.files.places import scratch_folder

Function = TypeVar("Function", bound=Callable[..., Any])

_CACHE_FAULTS = (OSError, EOFError, pickle.UnpicklingError)

# LLVM aborts the process if a background thread is still compiling as Python exits.
atexit.register(global_compiler_lock.acquire)


def kernel(function: Function) -> Function:
    """Compile `function` on first use. Division by zero gives inf or NaN, as in NumPy.

    No `fastmath`: it orders sums by the processor, and so changes results.
    """
    return _cached(function)


def threaded_kernel(function: Function) -> Function:
    """A kernel that lets other threads run."""
    return _cached(function, nogil=True)


def inner_kernel(function: Function) -> Function:
    """A kernel that only kernels call. It needs no entry from Python, which is slow to compile."""
    return cast(Function, _jit(no_cpython_wrapper=True)(function))


def inner_loop(function: Function) -> Function:
    """An inner kernel that makes and returns no array, and so need count no references."""
    return cast(Function, _jit(no_cpython_wrapper=True, _nrt=False)(function))


@contextmanager
def announcing_compilation(announce: Callable[[], None]) -> Iterator[None]:
    """Call `announce` once, when this process first finds a kernel missing from the cache."""
    listener = _FirstCompilation(announce)
    with event.install_listener("numba:compile", listener):
        yield


def ever_compiled() -> bool:
    """Whether the cache holds any imported kernel: for a driver whose workers do the compiling."""
    return any(
        any(Path(dispatcher.stats.cache_path).glob(f"*.{dispatcher.__name__}-*.nbi"))
        for dispatcher in _Loading.dispatchers
    )


def loading_seconds() -> float:
    """The time that this process has spent compiling kernels or loading them."""
    return _Loading.seconds


class _Loading:
    seconds = 0.0
    dispatchers: ClassVar[list[Any]] = []


class _FirstCompilation(event.Listener):
    def __init__(self, announce: Callable[[], None]) -> None:
        self.waiting = [announce]

    def on_start(self, _: Any) -> None:
        if self.waiting:
            self.waiting.pop()()

    def on_end(self, _: Any) -> None:
        pass


def _jit(**options: Any) -> Any:
    return numba.njit(error_model="numpy", no_cfunc_wrapper=True, **options)


def _imported_sources(function: Callable[..., Any]) -> set[str]:
    """The other files whose kernels this one's file can reach."""
    sources = set()
    for one in function.__globals__.values():
        if is_jitted(one) and one.py_func.__globals__ is not function.__globals__:
            sources |= {one.py_func.__code__.co_filename, *_imported_sources(one.py_func)}
    return sources


def _cached(function: Function, **options: Any) -> Function:
    # Numba renews a kernel only when its own file changes, and names its cache after it.
    if sources := sorted(_imported_sources(function)):
        text = b"".join(Path(source).read_bytes() for source in sources)
        function.__qualname__ += f"-{zlib.crc32(text):08x}"
    compile_lazily = _jit(cache=True, **options)
    try:
        dispatcher = compile_lazily(function)
    except RuntimeError:  # neither the package's folder nor the user's cache can be written
        try:
            numba.config.CACHE_DIR = str(scratch_folder() / "kernels")
            dispatcher = compile_lazily(function)
        except (OSError, RuntimeError):
            return cast(Function, _jit(**options)(function))
    if hasattr(dispatcher, "compile"):  # not under NUMBA_DISABLE_JIT
        _tolerate_faults(dispatcher._cache)
        _compile_in_turn(dispatcher)
        _Loading.dispatchers.append(dispatcher)
    return cast(Function, dispatcher)


def _tolerate_faults(cache: Any) -> None:
    """A kernel whose cache is cut short is compiled again, and one that finds no room just runs."""
    load, save = cache.load_overload, cache.save_overload

    def load_if_whole(*arguments: Any) -> Any:
        try:
            return load(*arguments)
        except _CACHE_FAULTS:
            _forget(cache)
            return None

    def save_if_possible(*arguments: Any) -> None:
        try:
            save(*arguments)
        except _CACHE_FAULTS:
            _forget(cache)  # Numba writes the index first, which may now name an older kernel

    cache.load_overload, cache.save_overload = load_if_whole, save_if_possible


def _forget(cache: Any) -> None:
    with suppress(OSError):
        Path(cache._cache_file._index_path).unlink()


def _compile_in_turn(dispatcher: Any) -> None:
    """Make other processes wait for the one that compiles, and then load its result."""
    load_or_compile = dispatcher.compile

    def locked(signature: Any) -> Any:
        lock = Path(dispatcher.stats.cache_path) / f"{dispatcher.__name__}.lock"
        # Numba's own lock comes first, or two threads could each hold one of the two.
        with global_compiler_lock:
            before, started = _Loading.seconds, time.monotonic()
            with ExitStack() as turn:
                with suppress(OSError):  # on a full disk, each process compiles for itself
                    turn.enter_context(FileLock(lock))
                compiled = load_or_compile(signature)
            _Loading.seconds = before + time.monotonic() - started  # inner kernels count once
        return compiled

    dispatcher.compile = locked
