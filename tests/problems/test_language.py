"""Equalities, steps, tables, conditions, held variables, and problems given in Python."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cutexp
from cutexp import InputError
from tests.support import QUICK, problem

CUBE = np.linspace(0, 1, 2001)[:, None]
BOWL = {
    "variables": {"x": {"low": 0, "high": 1}},
    "objectives": {"y": {"minimize": "(x - 0.3)^2"}},
}


def computed(formula, xs, **sections):
    own = problem(variables={"x": {"low": -10, "high": 10}}, **sections)
    return own.compute([formula], np.array(xs, float)[:, None])[:, 0].tolist()


def values_of(**variable):
    return sorted(set(problem(variables={"x": variable}).decode(CUBE)[:, 0].tolist()))


def feasible(own, **columns):
    return cutexp.evaluate(own, pd.DataFrame(columns)).feasible.tolist()


@pytest.mark.parametrize("scale", ["linear", "log"])
def test_steps_count_from_low_and_are_the_numbers_that_one_would_type(scale):
    assert values_of(low=0.05, high=0.33, step=0.05, scale=scale) == [
        0.05,
        0.1,
        0.15,
        0.2,
        0.25,
        0.3,
    ]
    assert values_of(low=0.1, high=0.3, step=0.1, scale=scale) == [0.1, 0.2, 0.3]
    assert values_of(low=1, high=8, step=2, type="integer", scale=scale) == [1, 3, 5, 7]


def test_steps_count_from_zero_under_a_moving_bound():
    own = problem("variables: {x: {low: 0, high: 1}, d: {low: x, high: x + 0.6, step: 0.25}}")
    values = own.decode(np.random.default_rng(0).random((500, 2)))
    assert set(values[:, 1]) == {0.25, 0.5, 0.75, 1, 1.25, 1.5}
    assert ((values[:, 0] <= values[:, 1]) & (values[:, 1] <= values[:, 0] + 0.6)).all()


def test_a_value_between_steps_is_reported():
    own = problem("variables: {x: {low: 0.05, high: 0.5, step: 0.05}}")
    scored = cutexp.evaluate(own, pd.DataFrame({"x": [0.3, 0.33]}))
    assert scored.broken.tolist() == ["", "x: 0.33 lies between steps of 0.05"]


@pytest.mark.parametrize("size", [1e-7, 1, 1e7])
@pytest.mark.parametrize("rule", ["{0} * x == {0} * 0.5", "{0} * x == {0} * (1 - x)"])
def test_an_equality_has_the_same_tolerance_in_any_unit(rule, size):
    own = problem(constraints={"c": rule.format(size)})
    assert feasible(own, x=[0.5, 0.500001, 0.499999, 0.5001, 0.4999]) == [True] * 3 + [False] * 2
    scored = own.score(np.array([[0.500001], [0.5001], [0.4999]]))
    assert (scored.violation == 0).tolist() == [True, False, False]


def test_the_tolerance_can_be_set():
    own = problem("constraints: {c: x == 0.5}", tolerance=0.01)
    assert feasible(own, x=[0.504, 0.506]) == [True, False]


@given(st.lists(st.floats(-10, 10), min_size=1, max_size=20))
def test_interp_is_numpys(xs):
    expected = pytest.approx(np.interp(xs, [-2, 1, 6], [80, 80, 20]))
    assert computed("interp(x, [-2, 1, 6], [80, 80, 20])", xs) == expected
    sections = {"constants": {"top": 6}, "tables": {"torque": {-2: 80, 1: 80, "top": 20}}}
    assert computed("interp(x, torque)", xs, **sections) == expected


@pytest.mark.parametrize(
    "test",
    [
        "x > 0 and x < 2",
        "x < 0 or x == 2",
        "not x >= 1",
        "x != 1",
        "-1 < x <= 1",
        "x==1 or x>1 and x<3",
    ],
)
def test_conditions_read_as_in_python(test):
    xs = [-1, 0, 1, 2, 3]
    assert computed(f"where({test}, 1, 0)", xs) == [eval(test, {"x": x}) for x in xs]


def test_a_later_test_may_be_undefined_and_equality_allows_for_rounding():
    assert computed("where(x > 0 and log(x) < 1, 1, 2)", [-1, 1]) == [2, 1]
    assert computed("where(x + 0.2 == 0.3, 1, 2)", [0.1, 0.1001]) == [1, 2]


def test_a_named_choice_can_be_tested_and_held():
    own = problem("""
        variables: {x: {low: 1, high: 2}, coolant: {choices: [dry, flood, mist]}}
        objectives: {y: {minimize: "x * where(coolant == 'flood', 1, 2)"}}
    """)
    assert cutexp.solve(own).settings == {"x": 1, "coolant": "flood"}
    held = cutexp.solve(own, set={"coolant": "mist", "x": 1.23456})
    assert held.settings == {"x": 1.23456, "coolant": "mist"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("variables: {x: {low: 0, high: 1, step: 0}}", "above 0"),
        ("variables: {x: {low: 0, high: 9, step: 1.5, type: integer}}", "whole number"),
        ("variables: {x: {choices: [1, 2], step: 1}}", "not with 'choices'"),
        ("variables: {z: {low: 1, high: 2}, x: {low: 0, high: 1, step: z}}", "only on constants"),
        ("tables: {t: {2: 1, 1: 2}}", "must rise"),
        ("tables: {t: {1: 2}}", "at least 2"),
        ("{tables: {t: {1: 2, 2: 3}}, formulas: {a: t + 1}}", "is a table"),
        ("formulas: {a: 'interp(x, torque)'}", "unknown table"),
        ("formulas: {a: 'interp(x, [1, 2], [1])'}", "one length"),
        ("formulas: {a: 'interp(x, [0, x], [1, 2])'}", "only on constants"),
        ("formulas: {a: \"where(x == 'dry', 1, 2)\"}", "never text"),
        ("formulas: {a: 'where(x > 1 and x, 1, 2)'}", "one comparison"),
    ],
)
def test_mistakes_are_named(text, message):
    with pytest.raises(InputError, match=message):
        problem(text)


@pytest.mark.parametrize(
    ("held", "message"),
    [({"Vr": 900}, "ends at 500"), ({"n": 1.5}, "whole number"), ({"Vr": "fast"}, "at a number")],
)
def test_a_variable_is_held_only_at_one_of_its_values(held, message):
    with pytest.raises(InputError, match=message):
        cutexp.load_problem("jabri", **held)


def test_a_dict_is_a_problem_for_a_run_and_for_a_study():
    assert cutexp.optimize(BOWL, "de", budget=2000).front.x[0] == pytest.approx(0.3, abs=1e-3)
    study = cutexp.run_study(*QUICK, problem=BOWL | {"name": "bowl"}, budget=500)
    assert cutexp.recommend(study).settings == {"x": 0.3}


def test_a_plain_function_is_a_simulator():
    seen = []

    def model(x):
        seen.append(x)
        return (x - 0.3) ** 2

    content = BOWL | {"simulator": {"function": model, "outputs": ["y"]}}
    content["objectives"] = {"y": {"minimize": "y"}}
    result = cutexp.optimize(content, "de", budget=300, population=10)
    assert result.front.x[0] == pytest.approx(0.3, abs=1e-3)
    assert 10 < len(seen) <= 300
    with pytest.raises(InputError, match="from a file"):
        cutexp.run_study(*QUICK, problem=content)
    with pytest.raises(InputError, match="simulator of a dict"):
        cutexp.optimize(model)


def test_pymoos_problems_as_objects_and_with_any_option():
    from pymoo.problems import get_problem

    named = cutexp.optimize("pymoo:dtlz4:alpha=0.5", budget=500)
    given = cutexp.optimize(get_problem("dtlz4", alpha=0.5), budget=500)
    assert named.front.equals(given.front)
    assert [str(limit) for limit in cutexp.load_problem("pymoo:g3").limits] == ["h1 == 0"]
