import os
import subprocess
import sys
import time
from pathlib import Path

from cutexp.simulators.sharing import FolderGuard

WORKER = """
import sys, time
from pathlib import Path
from cutexp.simulators.sharing import FolderGuard

home, own = Path(sys.argv[1]), sys.argv[2]

def call():
    (home / "in.txt").write_text(own)
    time.sleep(0.02)
    return (home / "in.txt").read_text()

guard = FolderGuard(str(home))
print("ready", flush=True)
input()
print(all([guard.run(call) == own for _ in range(15)]))
"""


def test_workers_in_different_folders_take_turns_at_the_simulators_files():
    workers = []
    for name in "ab":
        Path(name).mkdir()
        command = [sys.executable, "-c", WORKER, str(Path.cwd()), name]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        workers.append(subprocess.Popen(command, cwd=name, text=True, **pipes))
    for worker in workers:
        worker.stdout.readline()
    for worker in workers:
        print(file=worker.stdin, flush=True)
    assert [worker.communicate(timeout=60)[0] for worker in workers] == ["True\n"] * 2


def test_an_unseen_write_that_leaves_a_new_file_looking_the_same_is_noticed():
    """As compiled code writes: past the audit hook, and within one tick of the file's clock."""
    stamp = time.time_ns() + 10**11
    with Path("in.txt").open("wb", buffering=0) as file:

        def call():
            os.pwrite(file.fileno(), b"1", 0)
            os.utime("in.txt", ns=(stamp, stamp))

        call()
        guard = FolderGuard(str(Path.cwd()))
        guard.run(call)
        guard.run(call)
    assert guard.shared_calls == 2


def test_a_function_that_only_prints_is_not_blamed_for_a_file_that_is_new():
    with Path(os.devnull).open("wb", buffering=0) as screen:
        guard = FolderGuard(str(Path.cwd()))
        Path("in.txt").write_text("another worker's")
        for _ in range(3):
            guard.run(screen.write, b"meshing")
    assert guard.shared_calls <= 1
