import json
from pathlib import Path

import pytest

import cutexp
from tests.support import QUICK, problem, read, simulated_problem, table, write

TANK = """
variables: {r: {low: 0.01, high: 3}, t: {low: 0.01, high: 3}}
objectives: {f: {minimize: r^3 * t^2}}
constraints: {volume: r >= 1, wall: t >= r}
"""


def objectives(card):
    return card.to_json()["objectives"]


def test_it_writes_nothing_and_has_the_keys_of_recommend(cli):
    solved = json.loads(cli("solve", "chen_tsai", "--set", "dt=8", "--json").out)
    assert not list(Path().iterdir())
    assert solved["problem"] == "chen_tsai dt=8"
    cli("problem=chen_tsai", "problem.constants.dt=8", "name=s", "budget=300", *QUICK)
    recommended = json.loads(cli("recommend", "s", "--json").out)
    assert solved.keys() == recommended.keys()
    # So few evaluations come nowhere near: the card rests on the solver's point.
    assert recommended["objectives"] == pytest.approx(solved["objectives"], rel=1e-3)


def test_an_equality():
    card = cutexp.solve(
        problem("""
        variables: {a: {low: 0, high: 5}, b: {low: 0, high: 5}, c: {low: 0, high: 5}}
        objectives: {f: {minimize: a^2 + b^2 + c^2}}
        constraints: {total: a + b + c == 6}
        """)
    )
    assert (card.settings, objectives(card)) == ({"a": 2, "b": 2, "c": 2}, {"f": 12})
    assert "within 0.001%" in str(card)


def test_steps_are_searched():
    card = cutexp.solve(
        problem("""
        variables: {f: {low: 0.05, high: 0.5, step: 0.05}, v: {low: 50, high: 100}}
        objectives: {time: {minimize: 1000 / (v * f)}}
        constraints: {finish: f <= 0.33}
        """)
    )
    assert card.settings == {"f": 0.3, "v": 100}


def test_a_limit_and_a_formula_on_a_front():
    true = table("jabri_reference_front")
    limited = objectives(cutexp.solve("jabri", limit="wear <= 5"))
    assert limited["wear"] <= 5
    assert limited["cost"] <= 1.005 * true.cost[true.wear <= 5].min()


def test_what_the_aim_ignores_is_not_left_to_chance():
    own = problem("""
        variables: {x: {low: 0, high: 1}, z: {low: 0, high: 1}}
        objectives: {a: {minimize: x}, b: {minimize: 1 - x + (z - 0.7)^2}}
    """)
    assert cutexp.solve(own, minimize="a").settings == pytest.approx({"x": 0, "z": 0.7}, abs=0.05)


def test_a_limit_off_the_front_is_searched_for_by_both_verbs(cli):
    path = write("tank.yaml", TANK)
    cli(f"problem={path}", "name=s", "budget=500", *QUICK)
    for card in (cutexp.solve(path, limit="t >= 2"), cutexp.recommend("s", limit="t >= 2")):
        assert (card.feasible, card.settings) == (True, {"r": 1, "t": 2})
    assert cutexp.recommend("s", set={"r": 1.5}).settings == {"r": 1.5, "t": 1.5}


def test_what_cannot_be_met_is_never_passed_off(cli):
    path = write("tank.yaml", TANK)
    unmet = cli("solve", path, "--limit", "f <= 0.5")
    assert (unmet.code, "No point meets f <= 0.5" in unmet.out) == (1, True)
    infeasible = cli("solve", "jabri", "--set", "P_max=0.001")
    assert (infeasible.code, "BROKEN" in infeasible.out) == (1, True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--set", "dtt=8"), "Did you mean 'dt'"),
        (("--set", "dt"), "NAME=VALUE"),
        (("--limit", "waer <= 5"), "--limit"),
        (("--minimize", "waer"), "--minimize"),
        (("--budget", "0"), "budget"),
        (("--extrapolate",), "not fitted"),
    ],
)
def test_mistakes(cli, arguments, message):
    result = cli("solve", "jabri", *arguments)
    assert (result.code, message in result.err) == (2, True)


def test_a_simulator_is_not_called_without_a_budget(cli):
    result = cli("solve", simulated_problem().removeprefix("problem="))
    assert (result.code, "--budget" in result.err) == (2, True)
    assert not Path("calls.log").exists()


def test_a_study_that_falls_well_short_says_so_where_the_solver_declines(cli):
    write("steps.yaml", TANK.replace("r^3", "ceil(100 * r)^3"))
    result = cli("problem=steps.yaml", "algorithm=random", "budget=50", "name=s", *QUICK)
    assert "well short of the best known. Try algorithm=auto." in result.out
    assert read("s").gap[0] > 0.01


def test_rounding_that_nobody_asked_for_costs_next_to_nothing():
    """The feasible region of g06 is a thin crescent, with the optimum at its tip."""
    card = cutexp.solve("suite/g06")
    assert objectives(card)["f"] == pytest.approx(-6961.81387558, rel=1e-4)
    assert all(round(value, 6) == value for value in card.settings.values())


def test_the_cost_of_a_coarse_resolution_is_named():
    own = problem("""
        variables: {f: {low: 0.05, high: 0.5, resolution: 0.05}}
        objectives: {time: {minimize: 1 / f}}
        constraints: {finish: f <= 0.33}
    """)
    assert "costs 10.0%" in str(cutexp.solve(own))


def test_a_gap_is_a_share_in_any_unit(cli):
    write("tiny.yaml", TANK.replace("r^3", "1e-12 * r^3"))
    cli("problem=tiny.yaml", "algorithm=random", "budget=50", "name=s", *QUICK)
    runs = read("s")
    assert runs.gap[0] == pytest.approx(runs.best[0] / 1e-12 - 1, rel=1e-3)


def test_a_model_that_is_nowhere_defined_says_so():
    card = cutexp.solve(problem("objectives: {y: {minimize: log(x - 2)}}"), budget=200)
    assert (card.feasible, card.notes[0]) == (False, "y: is not a finite number.")


def test_a_simulators_failed_calls_mark_only_their_points():
    def model(x):
        if x > 0.7:
            raise ValueError("chatter")
        return (x - 0.3) ** 2

    content = {
        "variables": {"x": {"low": 0, "high": 1}},
        "simulator": {"function": model, "outputs": ["y"]},
        "objectives": {"y": {"minimize": "y"}},
    }
    card = cutexp.solve(content, budget=20)
    assert card.settings["x"] == pytest.approx(0.3, abs=0.02)
    assert "failed" in str(card)
    with pytest.raises(cutexp.StudyError, match="chatter"):
        cutexp.solve(content | {"variables": {"x": {"low": 0.8, "high": 1}}}, budget=10)
