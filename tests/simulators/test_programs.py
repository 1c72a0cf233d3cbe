"""Programs as simulators."""

import shutil
import sys
import time
from pathlib import Path

import numpy as np
import psutil
import pytest

import cutexp
from cutexp.simulators.failure import CallError
from cutexp.simulators.readers import read_output
from cutexp.simulators.schema import OutputSource
from tests.simulators.models import X, problem_file
from tests.support import QUICK, ROOT, read, wait_until, write

SOLVER = """
    import json, sys
    from pathlib import Path
    from helper import SCALE
    x, n = Path("deck/in.txt").read_text().split()
    x, offset = float(x), float(Path("offset.txt").read_text())
    assert not Path("out.json").exists()
    Path("out.json").write_text(json.dumps({"tip": {"u": [0, SCALE * x + offset]}}))
    Path("out.csv").write_text(f"step,peak\\n1,{x}\\n2,{int(n) + 5}\\n3,0\\n")
    print("length =", len(sys.argv[1]))
"""


def test_templates_arguments_and_each_kind_of_output(cli):
    write("solver.py", SOLVER)
    write("helper.py", "SCALE = 2")
    write("offset.txt", "10")
    write("in.template", "{{ x }} {{n:d}}")
    write("out.json", "left from a run by hand")
    words = "a b; touch $(pwd)/c '"
    variables = X | {"n": {"low": 1, "high": 3, "type": "integer"}, "w": {"choices": [words, "z"]}}
    section = {
        "command": [sys.executable, "-S", "solver.py", "{{w}}", "out.json"],
        "templates": {"deck/in.txt": "in.template"},
        "files": ["offset.txt"],
        "outputs": {
            "u": {"file": "out.json", "key": "tip.u.1"},
            "peak": {"file": "out.csv", "take": "max"},
            "length": {"pattern": r"length = (\S+)"},
        },
    }
    command = (f"problem={problem_file(section, variables)}", "name=s", "budget=8", *QUICK)
    assert cli(*command).code == 0
    calls = read("s", "calls")
    assert calls.u.to_numpy() == pytest.approx(2 * calls.x.to_numpy() + 10, rel=1e-14)
    assert calls.peak.tolist() == (calls.n + 5).tolist()
    assert set(zip(calls.w, calls.length, strict=True)) == {(words, len(words)), ("z", 1)}
    assert not Path("deck").exists()
    write("helper.py", "SCALE = 3")
    assert "1 new" in cli(*command).out
    assert read("s", "calls").u[0] == pytest.approx(3 * calls.x[0] + 10)


def test_a_failed_program_leaves_its_folder_and_output(cli):
    write("solve.sh", "#!/bin/sh\necho $1 > half.txt\necho no licence >&2\nexit 3\n")
    path = problem_file({"command": "./solve.sh {{ x }}", "outputs": ["y"]})
    result = cli(f"problem={path}", "name=s", *QUICK)
    assert (result.code, len(read("s", "calls"))) == (1, 1)
    assert "./solve.sh ended with exit code 3. Its last words: no licence" in result.out
    assert "feasible" not in result.out
    (folder,) = Path("outputs/s/failed").iterdir()
    assert float((folder / "half.txt").read_text()) == pytest.approx(read("s", "calls").x[0])


def test_a_program_past_its_timeout_ends_with_all_that_it_started():
    script = f"sleep 100 & echo $! > {Path('pid').resolve()}; wait"
    section = {"command": ["sh", "-c", script, "{{x}}"], "outputs": ["y"], "timeout": 1}
    started = time.monotonic()
    with pytest.raises(cutexp.StudyError, match="timeout of 1 seconds") as caught:
        cutexp.optimize(problem_file(section), budget=5)
    shutil.rmtree(str(caught.value).rpartition("See ")[2][:-1])
    pid = int(Path("pid").read_text())
    wait_until(lambda: not psutil.pid_exists(pid) or psutil.Process(pid).status() == "zombie")
    assert time.monotonic() < started + 90  # so the sleep did not end by itself


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"command": "no-such-solver {{x}}"}, "neither on the PATH"),
        ({"command": "echo {{speed}}"}, "unknown input 'speed'"),
        ({"command": "echo 1"}, "gets no value"),
        ({"command": "echo {{x}} > out.txt"}, "no shell"),
        ({"command": "echo {{x:6q}}"}, "no format"),
        ({"command": "echo", "templates": ["missing.inp"]}, "missing.inp"),
        ({"command": "echo", "templates": {"../up": "a"}}, "inside the folder"),
        ({"command": "echo {{x}}", "isolated": False}, "always isolated"),
        ({"command": "echo {{x}}", "outputs": {"y": {"pattern": "y"}}}, "in brackets"),
        ({"command": "echo {{x}}", "function": "a.py:f"}, "either"),
        ({"function": "a.py:f", "cpus": 2}, "isolated: true"),
    ],
)
def test_mistakes_show_before_launch(cli, keys, message):
    result = cli(f"problem={problem_file({'outputs': ['y']} | keys)}", *QUICK)
    assert (result.code, message in result.err) == (2, True), result.err


@pytest.mark.parametrize(
    ("name", "content", "keys", "value"),
    [
        ("o.json", b'\xef\xbb\xbf{"y": 2}', {}, 2),
        ("o.json", '{"y": "2.5"}'.encode("utf-16"), {}, 2.5),
        ("o.txt", b'starting\n{"y": 1}\n{\n "y": 3\n}\ndone\n', {}, 3),
        ("o.json", b'{"y": [4, 1, 2]}', {"take": "min"}, 1),
        ("o.json", b'{"y": null}', {}, np.nan),
        ("o.txt", b"0.125\n", {}, 0.125),
        ("o.csv", b"t;y\r\n1;0,5\r\n2;1,5\r\n", {}, 1.5),
        ("o.csv", b"y\n1.234\n", {}, 1.234),
        ("o.csv", b"t,y\n0,0\n1,1\n2,2\n3,3\n", {}, 3),
        ("o.dat", b"solver 3\n#  t    y\n  1.0   4e-3\n\n", {"column": "y"}, 0.004),
        (
            "o.dat",
            b"\xb5m\r\ny= 1.5D+03\r\ny= 7\r\n",
            {"pattern": r"y= (.*)$", "take": "first"},
            1500,
        ),
        ("o.dat", b"y= 1.5-103\n", {"pattern": r"y= (\S+)"}, 1.5e-103),
    ],
)
def test_outputs_as_programs_write_them(tmp_path, name, content, keys, value):
    Path(name).write_bytes(content)
    found = read_output("y", OutputSource(file=name, **keys), tmp_path, tmp_path)
    assert found == pytest.approx(value, nan_ok=True, abs=0)


@pytest.mark.parametrize(
    ("content", "keys", "message"),
    [
        (None, {}, "wrote no o.txt"),
        ('{"Y": 1}', {}, "Did you mean 'Y'"),
        ("y = 1", {}, "not JSON"),
        ("y = 1,5", {"pattern": r"y = (\S+)"}, "'1,5' is not a number"),
        ("diverged", {"pattern": r"y = (\S+)"}, "nothing matches"),
        ("a,b\n1,2\n", {"column": "y"}, "no column"),
    ],
)
def test_an_output_that_cannot_be_read_says_why(tmp_path, content, keys, message):
    if content:
        write("o.txt", content)
    with pytest.raises(CallError, match=message):
        read_output("y", OutputSource(file="o.txt", **keys), tmp_path, tmp_path)


@pytest.mark.skipif(not shutil.which("ccx"), reason="needs CalculiX: apt install calculix-ccx")
class TestCalculix:
    FOLDER = ROOT / "experiments/calculix"

    @staticmethod
    def beam(force, overhang=160, diameter=20):
        """A cantilever's tip under a load there, by Euler and Bernoulli."""
        return force * overhang**3 / (3 * 210_000 * np.pi * diameter**4 / 64)

    @pytest.mark.parametrize(("overhang", "diameter"), [(160, 20), (300, 12)])
    def test_it_agrees_with_the_beam_formula(self, overhang, diameter):
        problem = cutexp.load_problem(
            self.FOLDER / "problem/slender_bar.yaml", overhang=overhang, diameter=diameter
        )
        (deflection,) = problem.evaluator.simulate(np.array([[150, 0.2, 1.0]]))[0]
        expected = self.beam(0.3 * 1700 * 0.2**0.75, overhang, diameter)
        assert deflection == pytest.approx(expected, rel=0.01)

    def test_the_study_finds_the_fastest_cut_within_the_tolerance(self):
        study = cutexp.run_study("+experiment=slender_bar", *QUICK, config_dir=self.FOLDER)
        feed = (3.2 * 0.8 / 32) ** 0.5  # the finish allows no more
        depth = 0.1 / self.beam(0.3 * 1700 * feed**0.75)
        assert study.runs.best[0] == pytest.approx(250 * feed * depth, rel=0.01)
        assert study.fronts.diameter_error[0] <= 0.2
