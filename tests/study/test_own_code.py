import json
from pathlib import Path

import pytest

import cutexp
from tests.support import HERE, QUICK, ROOT, calls, read, simulated_problem, write

PROBLEM = """
variables: {x: {low: 0, high: 1}, n: {low: 1, high: 3, type: integer}, grade: {choices: [a, b]}}
simulator: {function: "model.py:f", outputs: [y], vectorized: %s}
objectives: {y: {minimize: y}}
"""


def test_vectorised_and_point_at_a_time_agree():
    write(
        "model.py",
        "def f(x, n, grade):\n    return (x - 0.3) * (x - 0.3) + (n << 1) + (grade == 'a')",
    )
    one, other = (
        cutexp.optimize(write("p.yaml", PROBLEM % kind), "de", budget=2000)
        for kind in ("true", "false")
    )
    assert one.front.equals(other.front)
    assert (one.best, one.front.grade[0]) == (pytest.approx(2, abs=1e-5), "b")


def test_a_changed_simulator_helper_or_data_file_reuses_no_run(cli):
    text = PROBLEM.replace("vectorized: %s", "files: [offset.txt]")
    write("helper.py", "SCALE = 1")
    write("offset.txt", "1")
    source = """
        from pathlib import Path
        from helper import SCALE
        def f(x, n, grade):
            return SCALE * int(Path(__file__).with_name("offset.txt").read_text()) + 0
    """
    write("model.py", source)
    command = (f"problem={write('p.yaml', text)}", "name=s", "budget=10", *QUICK)
    edits = [
        ("helper.py", "SCALE = 1"),
        ("helper.py", "SCALE = 2"),
        ("offset.txt", "3"),
        ("model.py", source.replace("+ 0", "+ 1")),
    ]
    for (name, content), expected in zip(edits, [1, 2, 6, 7], strict=True):
        write(name, content)
        assert "1 new" in cli(*command).out
        assert read("s").best[0] == expected
    assert "0 new" in cli(*command).out


@pytest.mark.parametrize(
    ("source", "code", "message"),
    [
        ("def g(): pass", 2, "cannot load f"),
        ("def f(:", 2, "model.py, line 1"),
        ("import not_installed", 2, "No module named 'not_installed'"),
        ("def f(speed): pass", 2, "is called with x, n, grade"),
        ("def f(**_): return {'z': 1}", 1, "'y' is missing"),
        ("def f(**_): return [1, 2]", 1, "returned 2 value(s)"),
        ("def f(**_): raise SystemExit(3)", 1, "SystemExit: 3"),
    ],
)
def test_mistakes_in_a_simulator(cli, source, code, message):
    write("model.py", source)
    result = cli(f"problem={write('p.yaml', PROBLEM % 'false')}", *QUICK)
    assert result.code == code
    assert message in result.out + result.err


def test_an_error_or_a_hang_fails_that_run_alone(cli):
    result = cli(
        "-m",
        simulated_problem(),
        "problem.constants.fault=0,1,3",
        "budget=200",
        "time_limit=2",
        "name=s",
        *HERE,
    )
    assert result.code == 1
    assert read("s").status.tolist() == ["ok", "failed", "failed"]  # at their first point
    assert "ValueError: chatter at full speed" in result.out
    assert "sim.py, line" in result.out
    assert "time_limit=2" in read("s").message[2]


def test_only_recommend_simulate_calls_the_simulator_afterwards(cli):
    cli(simulated_problem(), "budget=300", "name=s", *HERE)
    made = len(calls())
    assert made == len(read("s", "calls")) <= 300
    assert "not rounded" in cli("recommend", "s").out
    assert len(calls()) == made
    Path("sim.py").unlink()  # the study has its own copy
    settings = json.loads(cli("recommend", "s", "--simulate", "--json").out)["settings"]
    assert settings["x"] == round(settings["x"], 3)


def test_the_worked_example():
    study = cutexp.run_study(
        "+experiment=own_code",
        *QUICK,
        config_dir=ROOT / "experiments/own_code",
        seeds=1,
        budget=400,
    )
    assert set(study.runs.algorithm) == {"hill_climb", "nsga2"}
    assert set(study.runs.status) == {"ok"}
    assert set(study.fronts.grade) <= {"P10", "K20-coated"}
    assert set(study.summary.reference) == {"best of the runs"}


def test_an_algorithm_that_breaks_the_contract_is_told_so(cli):
    source = (ROOT / "experiments/own_code/algorithm/hill_climb.py").read_text()
    write(
        "mine/broken.py",
        source.replace("return members.points +", "return np.nan * members.points +"),
    )
    write("mine/algorithm/broken.yaml", "_target_: broken.HillClimb")
    result = cli("--config-dir", "mine", "algorithm=broken", *QUICK)
    assert (result.code, "HillClimb.ask must return" in result.out) == (1, True)
