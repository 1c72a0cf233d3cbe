"""A full disk or Ctrl-C stops the study, and is never stored as a call's or a run's failure."""

import errno
import signal
import tempfile
from pathlib import Path

import pytest

from cutexp.algorithms.nsga2 import NSGA2
from cutexp.cli.signals import StopSignals
from tests.simulators.models import problem_file, simulator
from tests.support import QUICK, read, write

FULL_ONCE = f"""
def body(x):
    if not (HERE / "mended").exists():
        raise OSError({errno.ENOSPC}, "No space left on device")
    return x
"""
MASKED = """
def body(x):
    raise SystemError("returned a result with an exception set") from KeyboardInterrupt()
"""


def stored():
    return [*Path("outputs/s").glob("runs/*"), *Path("outputs/s").glob("calls/*")]


@pytest.mark.parametrize("allowed", [0, 5])
def test_a_function_that_meets_a_full_disk_stops_the_study(cli, allowed):
    path = simulator(FULL_ONCE)
    command = (f"problem={path}", "name=s", "budget=4", f"max_failed_calls={allowed}", *QUICK)
    result = cli(*command)
    assert (result.code, "is full" in result.err, stored()) == (1, True, [])
    write("mended", "")
    assert cli(*command).code == 0
    assert set(read("s", "calls").call_status) == {"ok"}


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
@pytest.mark.parametrize("script", ["exit 1", "echo 0.2"])
def test_nothing_that_a_program_gives_on_a_full_disk_is_stored(cli, monkeypatch, script):
    monkeypatch.setattr(tempfile, "TemporaryFile", lambda **_: Path("/dev/full").open("wb"))  # noqa: SIM115
    path = problem_file({"command": ["sh", "-c", script, "{{x}}"], "outputs": ["y"]})
    result = cli(f"problem={path}", "name=s", "budget=4", "max_failed_calls=5", *QUICK)
    assert (result.code, "TMPDIR" in result.err, stored()) == (1, True, [])


def interrupted_kernel(*_):
    """What Numba raises if the signal comes while a kernel hands back its arrays."""
    try:
        signal.raise_signal(signal.SIGINT)
    except KeyboardInterrupt as interrupt:
        raise SystemError("returned a result with an exception set") from interrupt


@pytest.mark.parametrize("place", ["algorithm", "simulator"])
def test_ctrl_c_within_a_kernel_stops_the_study(cli, monkeypatch, place):
    if place == "algorithm":
        monkeypatch.setattr(NSGA2, "ask", interrupted_kernel)
    path = simulator(MASKED if place == "simulator" else "def body(x): return x")
    result = cli(f"problem={path}", "algorithm=nsga2", "name=s", *QUICK)
    assert (result.code, "again to resume" in result.err) == (130, True)
    assert not list(Path("outputs/s").glob("runs/*"))


def test_ctrl_c_within_a_kernel_stops_any_command():
    with pytest.raises(KeyboardInterrupt), StopSignals():
        interrupted_kernel()
