"""What every algorithm in conf/algorithm must do."""

import numpy as np
import pytest

from cutexp import InputError, load_problem, optimize
from cutexp.algorithms.choice import AlgorithmFile
from cutexp.files.catalog import Catalog
from cutexp.files.packing import pack
from cutexp.islands.island import Island
from cutexp.islands.plan import Islands, Search
from tests.support import ALGORITHMS, assert_jabri_feasible, problem

# An algorithm for few evaluations is held to the same contract in its own tests.
pytestmark = pytest.mark.parametrize(
    "algorithm",
    [name for name in ALGORITHMS if AlgorithmFile(name, Catalog()).kind.most_evaluations == np.inf],
)


def built(name, **settings):
    return AlgorithmFile(name, Catalog()).choose(settings).build()


@pytest.mark.parametrize("name", ["chen_tsai", "jabri", "dtlz2"])
def test_spends_exactly_its_budget(algorithm, name, monkeypatch):
    own, scored = load_problem(name), []
    score = own.score
    monkeypatch.setattr(own, "score", lambda points, _: scored.append(points) or score(points))
    result = optimize(
        own, algorithm, budget=1000, population=64, islands={"count": 3, "interval": 100}
    )
    points = np.vstack(scored)
    assert len(points) == result.evaluations == 1000
    assert 0 <= points.min() <= points.max() <= 1


def test_the_seed_alone_decides(algorithm):
    first, again, other = (
        optimize("jabri", algorithm, budget=1500, seed=seed) for seed in (0, 0, 1)
    )
    assert first.front.equals(again.front)
    assert not first.front.equals(other.front)
    assert_jabri_feasible(first.front)
    assert first.curve.hypervolume.iloc[-1] == first.hypervolume
    assert first.curve.evaluations.is_unique


def test_beats_random_search(algorithm):
    bowl = problem("""
        variables: {a: &unit {low: 0, high: 1}, b: *unit, c: *unit, d: *unit}
        objectives: {y: {minimize: (a-0.3)^2 + (b-0.6)^2 + (c-0.2)^2 + (d-0.7)^2}}
    """)
    own, chance = (
        np.median([optimize(bowl, name, budget=6000, seed=s).best for s in range(3)])
        for name in (algorithm, "random")
    )
    assert own < chance / 3 or algorithm == "random"


@pytest.mark.parametrize("name", ["chen_tsai", "jabri"])
def test_saving_and_restoring_after_every_generation_changes_nothing(algorithm, name):
    setup = (load_problem(name), built(algorithm, population=20), Search(budget=400), 3, 0)
    unbroken, island = Island(*setup), Island(*setup)
    unbroken.advance()
    while not island.advance(deadline=0):
        saved, island = island.save(), Island(*setup)
        island.restore(saved)
    assert pack(island.progress.found) == pack(unbroken.progress.found)


def test_migrants_change_the_search(algorithm):
    layouts = [{"count": 3, "topology": topology, "interval": 100} for topology in ("none", "ring")]
    apart, joined = (
        optimize("zdt1", algorithm, budget=1500, population=25, islands=one) for one in layouts
    )
    assert apart.front.equals(joined.front) == (algorithm == "random")


def test_islands_that_never_migrate_ignore_the_interval(algorithm):
    layouts = [Islands(count=2, topology="none", interval=every).model_dump() for every in (7, 900)]
    short, long = (optimize("jabri", algorithm, budget=1000, islands=one) for one in layouts)
    assert short.front.equals(long.front)


def test_infeasible_problem_gives_the_closest_point_the_same_each_time(algorithm):
    first, again = (
        optimize(load_problem("jabri", P_max=0.001), algorithm, budget=1000) for _ in "12"
    )
    assert (first.status, len(first.front), first.hypervolume) == ("infeasible", 0, 0)
    assert "rough_power" in first.message
    assert len(first.closest) == 1
    assert first.closest.equals(again.closest)


@pytest.mark.parametrize("second", [{}, {"z": {"minimize": "1 / floor(4 * x)"}}])
def test_values_that_are_not_finite_are_counted_and_kept_off(algorithm, second):
    own = problem(objectives={"y": {"minimize": "sqrt(x - 0.4)"}} | second)
    result = optimize(own, algorithm, budget=1000, population=25)
    assert result.non_finite > 0
    assert result.front.x.min() >= 0.4
    assert np.isfinite(result.front.to_numpy()).all()


def test_nothing_finite_at_all(algorithm):
    result = optimize(problem("objectives: {y: {minimize: sqrt(-1 - x)}}"), algorithm, budget=500)
    assert (result.status, result.non_finite, result.best) == ("infeasible", 500, None)


@pytest.mark.parametrize("first", ["1", "x"])
def test_constant_objectives(algorithm, first):
    own = problem(objectives={"y": {"minimize": first}, "z": {"maximize": "0"}})
    result = optimize(own, algorithm, budget=600)
    assert len(result.front) == 1
    assert result.hypervolume > 0
    assert result.curve.notna().all(axis=None)


@pytest.mark.parametrize("name", ["srikanth", "kondayya"])
@pytest.mark.parametrize("population", [1, 2, 3, 25])
def test_small_populations_work_or_are_refused(algorithm, population, name):
    least = built(algorithm).least_population
    layout = {"count": 2, "topology": "full", "interval": 10}
    if population < least:
        with pytest.raises(InputError, match=f"at least {least}"):
            optimize(name, algorithm, population=population)
    else:
        assert (
            optimize(name, algorithm, budget=203, population=population, islands=layout).evaluations
            == 203
        )


def test_one_small_integer_maximised(algorithm):
    own = problem("""
        variables: {n: {low: 1, high: 3, type: integer}}
        objectives: {y: {maximize: 10 - (n - 2)^2}}
    """)
    result = optimize(own, algorithm, budget=400, population=20)
    assert result.front.to_dict("list") == {"n": [2], "y": [10]}
    assert (result.front.n.dtype.kind, result.best, result.curve.best.iloc[-1]) == ("i", 10, 10)


@pytest.mark.parametrize(
    "second", [{}, {"z": "(a - 1)^2 + b"}, {"z": "(a - 1)^2 + b", "w": "c - b"}]
)
def test_an_objective_s_offset_and_scale_change_nothing(algorithm, second):
    def front(first):
        formulas = {"y": first % "(a + b^2 + (c - 0.3)^2)"} | second
        own = problem(
            "variables: {a: &unit {low: 0, high: 1}, b: *unit, c: *unit}",
            objectives={name: {"minimize": text} for name, text in formulas.items()},
            constraints={"ring": "a * b >= 0.1"},
        )
        # An offset rounds the last digits off, and with them those of slopes.
        settings = {"polish": 0} if algorithm == "auto" and "+" in first else {}
        run = Island(own, built(algorithm, **settings), Search(budget=600), 0, 0)
        run.advance()
        return run.progress.latest.points

    assert front("%s / 1024").tolist() == front("%s").tolist()
    assert front("1000 * %s + 77") == pytest.approx(front("%s + 0"), abs=1e-6)
