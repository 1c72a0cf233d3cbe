"""Starting from a table, and stopping before the budget is spent."""

import numpy as np
import pandas as pd
import pytest

import cutexp
from tests.simulators.models import TWO, XZ, noted, simulator
from tests.support import HERE, QUICK, problem, read, write

MIXED = """
    variables:
      top: {low: low + 1, high: 3 * low + 2}
      low: {low: 0.001, high: 10, scale: log}
      n: {low: 1, high: 9, type: integer}
      f: {low: 0.05, high: 0.5, step: 0.05}
      size: {choices: [8, 2, 4]}
      grade: {choices: [P10, K20]}
    objectives: {y: {minimize: top + n + f + size}}
"""


@pytest.mark.parametrize("name", [None, "jabri", "wang", "chen_tsai"])
def test_encoding_inverts_decoding(name):
    own = cutexp.load_problem(name) if name else problem(MIXED)
    points = np.random.default_rng(0).random((40, len(own.variables)))
    values = own.decode(np.vstack((points, points.round())))
    values = values[(np.subtract(*own.space.bounds(values)) <= 0).all(axis=1)]
    assert own.decode(own.space.encode(values)) == pytest.approx(values, rel=1e-9)


@pytest.mark.parametrize(("algorithm", "islands"), [("de", 1), ("pso", 3), ("auto", 1), ("sa", 2)])
def test_every_start_row_is_scored_even_beyond_the_population(algorithm, islands):
    rows = pd.DataFrame({"x": np.linspace(0.1, 0.9, 25), "z": 0.25})
    path = simulator(TWO, XZ, ("y", "w"))
    cutexp.optimize(path, algorithm, budget=120, population=10, islands=islands, start=rows)
    made = np.array([line.split() for line in noted()], float)
    assert set(rows.x.round(12)) <= set(made[made[:, 1] == 0.25, 0].round(12))


def test_a_study_is_never_worse_than_its_start_and_knows_it_by_content(cli):
    path = write("p.yaml", MIXED)
    table = "grade;size;n;f;low;top;note\nK20;2;1;0,05;0,5;1,5;today\n"
    command = (f"problem={path}", "name=s", "budget=10", *QUICK)
    cli(*command, f"start={write('shop.csv', table)}")
    assert read("s").best[0] == pytest.approx(4.55)
    assert "0 new" in cli(*command, f"start={write('copy.csv', table)}").out
    write("shop.csv", table.replace(";1;", ";2;"))
    assert "1 new" in cli(*command, "start=shop.csv").out
    write("shop.csv", table.replace("0,05", "0,07"))
    result = cli(*command, "start=shop.csv")
    assert (result.code, "row 2: f cannot be 0.07" in result.err) == (2, True)


def test_a_target_ends_the_run_on_the_course_that_it_would_have_taken():
    own = problem("objectives: {y: {maximize: 5 - (x - 0.3)^2}}")
    whole = cutexp.optimize(own, "nsga2", budget=2000, population=10)
    short = cutexp.optimize(own, "nsga2", budget=2000, population=10, stop={"target": 4.999999})
    assert (short.status, short.stopped, whole.stopped) == ("ok", "target", "")
    assert short.best >= 4.999999
    assert short.curve.evaluations.iloc[-1] == short.evaluations < 2000
    assert short.curve[:-1].equals(whole.curve[: len(short.curve) - 1])


@pytest.mark.parametrize("target", [0.8, "f1 <= 0.3 and f2 <= 0.7"])
def test_targets_for_a_front(target):
    result = cutexp.optimize(
        "zdt1", budget=10**9, islands=3, population=40, stop={"target": target}
    )
    assert result.stopped == "target"
    assert result.hypervolume >= 0.8 or len(result.front.query(target))


@pytest.mark.parametrize("name", ["srikanth", "kondayya"])
def test_a_stalled_run_stops(name):
    stop = {"stall": 1000, "tolerance": 0.01}
    result = cutexp.optimize(name, budget=10**9, population=50, stop=stop)
    assert (result.stopped, 1000 < result.evaluations < 50_000) == ("stall", True)


@pytest.mark.parametrize("islands", [1, 3])
def test_a_run_stopped_by_the_clock_is_kept_and_reused(cli, islands):
    command = ("name=s", "budget=1000000000000", "stop.seconds=0.3", f"islands.count={islands}")
    assert cli(*command, *QUICK).code == 0
    assert (read("s").status[0], read("s").stopped[0]) == ("ok", "time")
    assert read("s", "curves").evaluations.iloc[-1] == read("s").evaluations[0]
    assert "0 new" in cli(*command, *QUICK).out
    alone = cutexp.optimize("jabri", budget=10**12, islands=islands, stop={"seconds": 0.2})
    assert (alone.stopped, alone.status) == ("time", "ok")


def test_a_comparison_says_that_budgets_were_unequal(cli):
    sweep = ("-m", "problem=zdt1", "algorithm=nsga2,random", "seeds=3", "stop.target=0.3")
    result = cli(*sweep, "name=s", *HERE)
    assert "3 runs met stop.target" in result.out
    assert "unequal budgets" in result.out
    assert read("s").evaluations.tolist()[3:] == [20_000] * 3


@pytest.mark.parametrize(
    ("setting", "message"),
    [("stop.target=1", "has no `box`"), ("stop.target='q <= 1'", "unknown name 'q'")],
)
def test_a_target_that_means_nothing_is_refused(cli, setting, message):
    result = cli(f"problem={simulator(TWO, XZ, ('y', 'w'))}", setting, *QUICK)
    assert (result.code, message in result.err, noted()) == (2, True, [])
