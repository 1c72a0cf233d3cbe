"""The well-known algorithms hold up off the machining models, and the suite is what it says."""

import numpy as np
import pytest
from pymoo.problems import get_problem

from cutexp import load_problem, optimize
from cutexp.algorithms.directions import directions
from cutexp.files.catalog import Catalog
from cutexp.files.yaml_file import read_yaml
from tests.support import problem, table

SUITE = table("suite").set_index("problem")
HYPERBOLA = """
    variables: {x: &range {low: 0.01, high: 10}, y: *range}
    objectives: {f: {minimize: %s}}
    constraints: {c: x * y >= 1}
"""


def test_de_is_not_lured_by_a_cost_that_falls_faster_than_violation_rises():
    tank = problem("""
        variables: {r: &range {low: 0.01, high: 3}, t: *range}
        objectives: {f: {minimize: r^3 * t^2}}
        constraints: {volume: r >= 1, wall: t >= r}
    """)
    assert [optimize(tank, "de", seed=s).best for s in range(5)] == pytest.approx([1] * 5)


@pytest.mark.parametrize("shift", [0, -2, 1000])
def test_de_finds_the_optimum_at_any_offset(shift):
    best = optimize(problem(HYPERBOLA % f"x + y + {shift}"), "de").best
    assert best - shift == pytest.approx(2, abs=1e-9)


def test_de_takes_its_plain_form():
    plain = {"leniency": 0, "elite": 1, "weight": 0.6, "crossover": 0.9}
    assert optimize("suite/g06", "de", **plain).best == pytest.approx(SUITE.answer["g06"])


@pytest.mark.parametrize(
    ("algorithm", "name", "share"),
    [
        ("nsga2", "zdt4", 0.95),
        ("nsga3", "dtlz1", 0.95),
        ("nsga3", "dtlz2_five", 0.92),
        ("de", "mw1", 0.98),
        ("aco", "zdt4", 0.95),
        ("pso", "dascmop1", 0.9),
    ],
)
def test_defaults_on_the_tuning_half(algorithm, name, share):
    runs = [optimize(f"suite/{name}", algorithm, seed=seed).hypervolume for seed in range(3)]
    assert np.median(runs) >= share * SUITE.answer[name]


@pytest.mark.parametrize(
    ("objectives", "most", "count"),
    [(1, 9, 1), (2, 100, 100), (3, 100, 91), (5, 100, 100 - 15), (8, 156, 156), (9, 4, 9)],
)
def test_directions_fill_the_simplex(objectives, most, count):
    lines = directions(objectives, most)
    assert len(np.unique(lines, axis=0)) == count
    assert lines.sum(axis=1) == pytest.approx(1)


@pytest.mark.parametrize(
    ("experiment", "half"), [("suite", "held_out"), ("suite_tuning", "tuning")]
)
def test_the_experiments_hold_the_two_halves(experiment, half):
    grid = read_yaml(Catalog().find("experiment", experiment))["grid"]
    listed = [name.removeprefix("suite/") for block in grid for name in block["problem"]]
    assert sorted(listed) == sorted(SUITE.index[SUITE.half == half])
    for name in listed:
        own = load_problem(f"suite/{name}")
        assert (own.declared_box is None) == (len(own.objectives) == 1)


@pytest.mark.parametrize("number", [1, 2, 4, 6, 7, 8, 9, 10, 24])
def test_an_optimum_from_pymoo_gives_the_known_answer(number):
    name = f"g{number:02}"
    own, point = load_problem(f"suite/{name}"), get_problem(f"g{number}").pareto_set()[:1]
    assert own.compute(own.objectives, point).item() == pytest.approx(SUITE.answer[name], rel=1e-5)
    assert own.evaluator.excess(own.limits, point, None).max() < 1e-3
