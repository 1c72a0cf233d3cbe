import errno
import os
import runpy
import subprocess
import sys
from pathlib import Path
from unittest.mock import Mock

import numba
import pytest

from tests.support import write

KERNEL = """
    from cutexp.support.compiled import kernel

    @kernel
    def double(x):
        return 2 * x

    if __name__ == "__main__":
        assert double(2) == 4
        print(sum(double.stats.cache_misses.values()))
"""


@pytest.mark.parametrize(
    "unwritable", [[], ["package/__pycache__"], ["package/__pycache__", "home/.cache"]]
)
def test_processes_that_start_together_compile_once(unwritable):
    script = write("package/kernels.py", KERNEL)
    for path in unwritable:
        write(path, "a file where the folder would be, which stops root too")
    Path("scratch").mkdir()
    environment = {
        k: v for k, v in os.environ.items() if k not in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME")
    }
    environment |= {"HOME": str(Path("home").resolve()), "TMPDIR": str(Path("scratch").resolve())}
    started = [
        subprocess.Popen([sys.executable, script], stdout=subprocess.PIPE, env=environment)
        for _ in "abc"
    ]
    assert sorted(int(process.communicate()[0]) for process in started) == [0, 0, 1]


def test_a_cache_that_is_cut_short_or_has_no_room_only_costs_a_compilation(monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(Path("cache").resolve()))
    script = str(write("kernels.py", KERNEL).resolve())

    def compilations():
        double = runpy.run_path(script)["double"]
        assert double(2) == 4
        return sum(double.stats.cache_misses.values())

    monkeypatch.setitem(sys.modules, "<run_path>", sys.modules[__name__])  # Numba looks it up
    assert compilations() == 1
    for suffix in ("nbi", "nbc"):
        (cached,) = Path("cache").rglob(f"*.{suffix}")
        cached.write_bytes(b"")
        assert [compilations(), compilations()] == [1, 0]
    cached.write_bytes(b"")
    full = Mock(side_effect=OSError(errno.ENOSPC, "No space left on device"))
    monkeypatch.setattr("numba.core.caching.IndexDataCacheFile._open_for_write", full)
    monkeypatch.setattr("cutexp.support.compiled.FileLock", full)
    assert compilations() == 1


def test_compiling_is_announced_and_loading_is_not():
    script = write(
        "announced.py",
        """
        from cutexp.support.compiled import announcing_compilation, ever_compiled, kernel

        @kernel
        def double(x):
            return 2 * x

        print(ever_compiled())
        with announcing_compilation(lambda: print("compiling")):
            double(2), double(2.5)
        """,
    )
    said = [subprocess.check_output([sys.executable, script], text=True).split() for _ in "12"]
    assert said == [["False", "compiling"], ["True"]]


def test_a_kernel_is_renewed_when_one_that_it_calls_in_another_file_changes():
    header = "from cutexp.support.compiled import inner_loop, kernel\n"
    write("middle.py", f"{header}from far import far\n@inner_loop\ndef middle(): return far()")
    script = write(
        "near.py",
        f"{header}from middle import middle\n@kernel\ndef near(): return middle()\n"
        "print(near(), sum(near.stats.cache_misses.values()))",
    )
    said = []
    for value in (1, 1, 20):
        write("far.py", f"{header}@inner_loop\ndef far(): return {value}")
        said.append(subprocess.check_output([sys.executable, script], text=True).split())
    assert said == [["1", "1"], ["1", "0"], ["20", "1"]]


EXITING = """
import threading, time
from cutexp.support.compiled import global_compiler_lock

def compile_slowly():
    with global_compiler_lock:
        begun.set()
        time.sleep(1)
        print("compiled", flush=True)

begun = threading.Event()
threading.Thread(target=compile_slowly, daemon=True).start()
begun.wait()
"""


def test_python_does_not_exit_under_a_thread_that_is_compiling():
    done = subprocess.run([sys.executable, "-c", EXITING], capture_output=True, timeout=60)
    assert (done.returncode, done.stdout.strip()) == (0, b"compiled")
