"""No call is wasted or lost, and a failure costs only its point."""

import json
import shutil
from collections import namedtuple
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cutexp
from cutexp.islands.calls import table
from cutexp.islands.calls.table import Calls, CallTable, keys_of
from cutexp.study.store import Store
from tests.simulators.models import BOWL, TWO, XZ, X, noted, simulator
from tests.support import HERE, QUICK, read, results, run, write

FLAKY = """
def body(x):
    if 0.49 < x < 0.51 and not (HERE / "mended").exists():
        raise TimeoutError("no convergence")
    return {"y": (x - 0.5) ** 2}
"""


def study(path, *settings):
    return f"problem={path}", "name=s", "algorithm.population=20", *QUICK, *settings


def test_a_simulator_gets_no_pilot_and_all_runs_share_one_pooled_box(cli):
    path = simulator(TWO, XZ, ("y", "w"))
    result = cli(*study(path, "budget=50"))
    assert len(noted()) <= 50
    assert "pooled front" in result.out
    alone = read("s").hypervolume[0]
    cli(*study(path, "budget=50", "seeds=4"))
    store = Store(Path("outputs/s"))
    (box,) = [store.read_basis(key).box for key in store.manifest.problems]
    runs, fronts, curves = read("s"), read("s", "fronts"), read("s", "curves")
    assert box.ideal == pytest.approx((fronts.y.min(), fronts.w.min()))
    assert runs.hypervolume[0] != alone
    for key, hypervolume in zip(runs.run, runs.hypervolume, strict=True):
        own = fronts[fronts.run == key][["y", "w"]].to_numpy()
        assert hypervolume == pytest.approx(box.hypervolume(own))
        assert curves[curves.run == key].hypervolume.iloc[-1] == hypervolume
    cli(*study(path, "budget=50", "seeds=4", "name=at_once", "time_limit=100"))
    assert results("at_once") == results("s")


def test_optimize_spends_nothing_on_a_box():
    result = cutexp.optimize(simulator(TWO, XZ, ("y", "w")), budget=50)
    assert len(noted()) == 50
    assert 0.5 < result.hypervolume == result.curve.hypervolume.iloc[-1]
    assert "own front" in result.notes[0]


def test_repeated_points_count_against_the_budget_but_are_called_once(cli):
    whole = {"a": {"low": 1, "high": 5, "type": "integer"}, "b": {"choices": list("pqrs")}}
    path = simulator("def body(a, b): return (a - 3) ** 2 + 'qprs'.index(b)", whole)
    cli(*study(path, "algorithm=de", "budget=2000", "seeds=3"))
    assert len(noted()) == len(set(noted())) == 20
    assert set(read("s").evaluations) == {2000}
    assert set(read("s", "calls").b) == set("pqrs")
    assert cutexp.optimize(path, "de", budget=2000).evaluations == 2000
    assert len(noted()) == 40


@pytest.mark.parametrize("pause", [0, 0.006])
def test_a_larger_budget_or_another_limit_repeats_no_call(cli, pause):
    body = f"def body(x, z):\n    time.sleep({pause})\n    return x + z"
    cli(*study(simulator(body, XZ), "algorithm=random", "budget=90"))
    cli(*study("p.yaml", "algorithm=random", "budget=130"))
    assert len(noted()) == 130
    simulator(body, XZ, sections={"constraints": {"c": "x >= 0.5"}})
    assert "1 new" in cli(*study("p.yaml", "algorithm=random", "budget=130")).out
    assert len(noted()) == 130
    assert read("s", "fronts").x[0] >= 0.5


def test_a_damaged_log_costs_only_the_damaged_calls(cli):
    path = simulator("def body(x):\n    time.sleep(0.006)\n    return x")
    cli(*study(path, "algorithm=random", "budget=20"))
    (log,) = Path("outputs/s/calls").iterdir()
    content = bytearray(log.read_bytes()[:-5])
    content[len(content) // 2] ^= 1
    log.write_bytes(content)
    cli(*study(path, "algorithm=random", "budget=30"))
    cli(*study(path, "algorithm=random", "budget=40"))
    assert (len(noted()), len(read("s", "calls"))) == (42, 40)


def test_the_table_of_calls_can_be_fitted(cli):
    path = simulator(FLAKY.replace("0.49 < x < 0.51", "x > 0.9"))
    cli(*study(path, "algorithm=random", "budget=30", "max_failed_calls=30"))
    calls = read("s", "calls")
    assert list(calls) == ["x", "y", "call_seconds", "call_status", "call_message"]
    assert (calls.call_status == "failed").tolist() == (calls.x > 0.9).tolist() != [False] * 30
    fit = ("--inputs", "x", "--minimize", "y", "--model", "quadratic", "--out", "fitted.yaml")
    assert cli("fit", "outputs/s/calls.csv", *fit, "--no-mlflow").code == 0
    assert cutexp.optimize("fitted.yaml", budget=2000).front.x[0] == pytest.approx(0.5, abs=0.01)


class TestFailures:
    def test_a_failed_run_keeps_its_calls_and_its_best_so_far(self, cli):
        result = cli(*study(simulator(FLAKY), "algorithm=de", "budget=400"))
        runs, calls = read("s"), read("s", "calls")
        assert (result.code, runs.status[0], runs.failed_calls[0]) == (1, "partial", 1)
        assert len(calls) == len(noted())
        assert runs.best[0] == pytest.approx(calls.y.min())
        assert "feasible" not in result.out
        assert "TimeoutError: no convergence" in result.out
        card = cli("recommend", "s", "--json")
        assert json.loads(card.out)["settings"]["x"] == pytest.approx(calls.x[calls.y.idxmin()])
        assert "best so far" in card.out

    def test_an_allowance_marks_only_the_points_and_repeats_none(self, cli):
        path = simulator(FLAKY)
        cli(*study(path, "algorithm=de", "budget=200"))
        result = cli(*study(path, "algorithm=de", "budget=200", "max_failed_calls=200"))
        assert len(noted()) == len(set(noted()))
        failed = (read("s", "calls").call_status == "failed").sum()
        assert (result.code, read("s").failed_calls[0]) == (0, failed)
        assert f"failed at {failed} points" in result.out
        same = cutexp.optimize(path, "de", budget=200, population=20, max_failed_calls=200)
        assert (same.best, same.failed_calls) == (pytest.approx(read("s").best[0]), failed)
        cut = cutexp.optimize(path, "de", budget=200, population=20, max_failed_calls=2)
        assert (cut.status, cut.failed_calls, len(cut.front)) == ("partial", 3, 1)

    def test_the_same_command_tries_the_failed_call_again_and_no_other(self, cli):
        command = study(simulator(FLAKY), "algorithm=de", "budget=200")
        cli(*command)
        Path("mended").touch()
        assert cli(*command).code == 0
        assert len(noted()) == len(set(noted())) + 1
        cli(*command, "name=whole")
        assert results("s") == results("whole")

    def test_optimize_raises_the_functions_own_error(self):
        with pytest.raises(TimeoutError, match="no convergence"):
            cutexp.optimize(simulator(FLAKY), "de", budget=400)

    def test_a_formula_cannot_hide_a_failure(self):
        sections = {"objectives": {"gain": {"maximize": "x"}}}
        path = simulator(FLAKY.replace("0.49 < x < 0.51", "x > 0.7"), sections=sections)
        assert 0.6 < cutexp.optimize(path, "random", budget=60, max_failed_calls=60).best <= 0.7

    def test_a_vectorised_failure_marks_only_its_point(self):
        body = "def body(x):\n    assert x.max() < 0.9\n    return -x"
        path = simulator(body, vectorized=True)
        result = cutexp.optimize(path, "random", budget=50, max_failed_calls=50)
        assert 0 < result.failed_calls < 15
        assert result.best < -0.8

    def test_crashes_and_hangs_mark_their_points_and_leave_their_last_words(self, cli):
        body = """
            def body(x):
                Path("mesh.txt").write_text(str(x))
                print("the mesh is inside out", file=sys.stderr)
                if x == 0.25:
                    os.abort()
                time.sleep(100 * (x == 0.75))
                return x
        """
        path = simulator(body, isolated=True, timeout=1.5)
        write("first.csv", "x\n0.25\n0.75\n")
        assert not cli(*study(path, "start=first.csv", "budget=6", "max_failed_calls=2")).code
        crash, hang, *others = read("s", "calls").call_message
        assert "signal 6" in crash
        assert "timeout of 1.5 seconds" in hang
        assert pd.isna(others).all()
        folder = Path("outputs/s", crash.rpartition("see ")[2][:-1])
        assert (folder / "mesh.txt").read_text() == "0.25"
        assert "inside out" in crash
        assert "inside out" in (folder / "last_output.txt").read_text()
        assert not Path("mesh.txt").exists()

    def test_a_run_out_of_time_keeps_its_first_generation_and_goes_on_later(self, cli):
        path = simulator("def body(x):\n    time.sleep(0.02)\n    return x")
        command = study(path, "budget=60", "algorithm.population=60")
        result = cli(*command, "time_limit=0.5")
        runs = read("s")
        assert (result.code, runs.status[0]) == (1, "partial")
        assert 0 < runs.evaluations[0] == len(noted()) < 60
        assert runs.best[0] == pytest.approx(min(map(float, noted())))
        assert "time_limit=0.5" in result.out
        assert "feasible" not in result.out
        assert cli(*command).code == 0
        assert len(noted()) == 60


def test_prints_spoil_no_json():
    body = """
        print("loading")
        def body(x):
            print("converged")
            os.system("echo from a program")
            return (x - 0.5) ** 2
    """
    cutexp.run_study(*study(simulator(body), "budget=5"))
    for command in (("recommend", "s", "--simulate"), ("solve", "p.yaml", "--budget", "5")):
        result = run(*command, "--json")
        assert json.loads(result.out)["feasible"]
        # `solve` lets calls fail, so they run in a child, whose words are shown only if one does.
        assert ("from a program" in result.err) == (command[0] == "recommend")


@pytest.mark.parametrize(
    ("formula", "variables", "budget", "noisy"),
    [
        ("1 + (x - 0.5) ** 2 + np.random.default_rng().normal(0, 0.1)", X, 40, True),
        ("1 + (x - 0.5) ** 2 + z + np.random.default_rng().normal(0, 0.1)", XZ, 200, True),
        ("(x - 0.5) ** 2 + hash(x) % 1009 / 10_000", X, 400, True),
        ("np.sin(40 * x) + x", X, 400, False),
        ("(x < 0.3) + x", X, 400, False),
        ("round(x + z, 2)", XZ, 400, False),
        ("np.log(x + 1e-12) + z**0.1", XZ, 1000, False),
    ],
)
def test_noise_is_told_from_a_rough_function(formula, variables, budget, noisy):
    names = ", ".join(variables)
    path = simulator(f"def model({names}): return {formula}", variables)
    result = cutexp.optimize(path, "de", budget=budget, population=20)
    assert any("different values for one point" in note for note in result.notes) == noisy


def test_a_warning_of_noise_reaches_the_card(cli):
    path = simulator("def body(x): return x + np.random.default_rng().normal()")
    assert "different values" in cli(*study(path, "budget=400", *HERE)).err
    assert "different values" in cli("recommend", "s").out


@pytest.mark.parametrize(
    ("function", "vectorized"),
    [
        (lambda x: [x, 1 - x], False),
        (lambda x: np.array([x, 1 - x]), False),
        (lambda x: pd.Series({"w": 1 - x, "y": x}), False),
        (lambda x: namedtuple("Both", "w y")(1 - x, x), False),
        (lambda x: [x, 1 - x], True),
        (lambda x: np.column_stack((x, 1 - x)), True),
        (lambda x: pd.DataFrame({"w": 1 - x, "y": x}), True),
    ],
)
@pytest.mark.parametrize("budget", [2, 9])  # two points of two outputs give a square table
def test_lists_and_arrays_are_taken(function, vectorized, budget):
    section = {"function": function, "outputs": ["y", "w"], "vectorized": vectorized}
    objectives = {"y": {"minimize": "y"}, "w": {"minimize": "w"}}
    problem = {"variables": X, "simulator": section, "objectives": objectives}
    front = cutexp.optimize(problem, budget=budget).front
    assert len(front) == budget
    assert (front.y.tolist(), front.w.tolist()) == (front.x.tolist(), (1 - front.x).tolist())


@given(st.lists(st.lists(st.integers(0, 40), min_size=1), max_size=12), st.sampled_from([1, 5]))
def test_the_table_finds_what_a_dictionary_would(batches, width):
    known, calls = {}, CallTable(1)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(table, "MOST_RECENT", 4)
        for number, batch in enumerate(batches):
            inputs = np.tile(np.array(batch, float)[:, None], width)
            calls.add_new(Calls(inputs, inputs[:, :1] + 100 * number, np.zeros(len(batch))))
            known = {value: value + 100 * number for value in batch} | known
    rows = calls.rows(keys_of(np.tile(np.arange(41.0)[:, None], width)))
    found = {value: calls.outputs([row])[0, 0] for value, row in enumerate(rows) if row >= 0}
    assert (found, len(calls)) == (known, len(known))


def test_a_table_that_cannot_be_written_stops_nothing(cli):
    command = study(simulator(BOWL), "budget=20", "seeds=3")
    cli(*command, "seeds=1")
    held = [Path("outputs/s", f"{name}.csv") for name in ("runs", "calls", "summary")]
    for path in held:  # which stops root too, as a spreadsheet's lock stops anyone
        path.unlink()
        (path / "held").mkdir(parents=True)
    result = cli(*command)
    assert (result.code, [result.err.count(path.name) for path in held]) == (0, [1, 1, 1])
    assert read("s", "fronts").run.nunique() == 3
    for path in held:
        shutil.rmtree(path)
    assert "0 new" in cli(*command).out
    assert len(read("s")) == 3
