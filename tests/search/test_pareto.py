from dataclasses import astuple

import moocore
import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cutexp.pareto.archive import admit, front_of
from cutexp.pareto.indicators import Box
from cutexp.pareto.population import Population
from cutexp.pareto.ranking import CUT, LEAD, THIN, best_first, ranks
from cutexp.pareto.sorting import sort_rows

sorted_in_place = numba.njit(lambda rows, first, second: sort_rows(rows, first, second))


@st.composite
def scores(draw):
    """Small whole numbers, so that ties are common."""
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    count, width = draw(st.integers(1, 90)), draw(st.integers(1, 5))
    objectives = rng.integers(0, draw(st.sampled_from([3, 8, 1000])), (count, width))
    return objectives.astype(float), rng.choice([0, 0, 0, 0.5, 2, np.inf], count)


def dominance(objectives):
    left, right = objectives[:, None], objectives[None]
    return (left <= right).all(axis=2) & (left < right).any(axis=2)


def sphere(count, width):
    points = np.abs(np.random.default_rng(0).standard_normal((count, width)))
    return points / np.linalg.norm(points, axis=1, keepdims=True)


@given(scores())
def test_ranks_match_peeling_by_definition(case):
    objectives, violation = case
    feasible = (violation[:, None] == 0) & (violation == 0)
    beats = np.where(feasible, dominance(objectives), violation[:, None] < violation)
    expected, level = np.full(len(violation), -1), 0
    while (left := expected < 0).any():
        expected[left & ~beats[left].any(axis=0)] = level
        level += 1
    assert ranks(objectives, violation).tolist() == expected.tolist()
    for way in (CUT, THIN):
        count = (len(violation) + 1) // 2
        chosen = best_first(objectives, violation, count, way)
        assert len(set(chosen)) == count
        assert expected[chosen].tolist() == sorted(expected)[:count]


@given(scores(), st.sampled_from([CUT, THIN, LEAD]))
def test_choosing_from_two_populations_is_choosing_from_their_union(case, way):
    objectives, violation = case
    points = np.arange(2.0 * len(violation)).reshape(-1, 2)
    everyone = Population(points, objectives, violation, np.empty((len(points), 0)))
    split, count = len(points) // 3, (len(points) + 1) // 2
    chosen = everyone.part(0, split).best_with(everyone.part(split), count, way)
    expected = everyone.take(best_first(objectives, violation, count, way))
    assert all(map(np.array_equal, astuple(chosen), astuple(expected)))


@given(st.integers(0, 10**6), st.integers(0, 700), st.sampled_from([0, 1, 40, 300]))
def test_rows_are_sorted_stably_however_skewed_their_keys(seed, count, skew):
    rng = np.random.default_rng(seed)
    pool = np.append(rng.choice([-1, 1], 200) * 10 ** (skew * rng.random(200)), [-np.inf, np.inf])
    first, second = rng.choice(pool, count), rng.integers(0, 3, count).astype(float)
    rows = np.arange(count, dtype=np.uint32)
    sorted_in_place(rows, first, second)
    assert rows.tolist() == np.lexsort((second, first)).tolist()


def test_crowding_prefers_the_ends_and_then_the_loneliest():
    x = np.array([0.5, 0.0, 0.52, 1.0, 0.9, 0.1])
    order = best_first(np.column_stack((x, 1 - x)), np.zeros(6), 6)
    assert order.tolist() == [1, 3, 5, 4, 0, 2]


def test_thinning_keeps_one_of_a_cluster():
    x = np.array([0, 0.2, 0.49, 0.5, 0.51, 0.8, 1])
    kept = x[best_first(np.column_stack((x, 1 - x)), np.zeros(7), 5, THIN)]
    assert sorted(kept.round(1)) == [0, 0.2, 0.5, 0.8, 1]


@given(scores())
def test_archive_holds_each_feasible_non_dominated_point_once(case):
    objectives, violation = case
    half = len(violation) // 2
    held = objectives[admit(objectives[:half], violation[:half], 500)]
    both = np.vstack((held, objectives[half:]))
    kept = both[admit(both, np.append(np.zeros(len(held)), violation[half:]), 500)]
    feasible = objectives[violation == 0]
    expected = np.unique(feasible[~dominance(feasible).any(axis=0)], axis=0)
    assert sorted(kept.tolist()) == expected.tolist()


def test_two_objectives_give_up_the_least_hypervolume():
    front = expected = sphere(120, 2)
    while len(expected) > 30:
        expected = np.delete(expected, moocore.hv_contributions(expected, [1e9, 1e9]).argmin(), 0)
    assert sorted(front[front_of(front, 30)].tolist()) == sorted(expected.tolist())


@pytest.mark.parametrize("width", [3, 4])
@pytest.mark.parametrize("bulge", [1, -1])
def test_more_objectives_keep_the_extremes_and_nearly_what_exact_thinning_does(width, bulge):
    front = exact = (1 - bulge) / 2 + bulge * sphere(300, width)
    kept, corner = front[front_of(front, 60)], [1.1] * width
    while len(exact) > 60:
        exact = np.delete(exact, moocore.hv_contributions(exact, corner).argmin(), 0)
    assert len(kept) == 60
    assert kept.min(axis=0).tolist() == front.min(axis=0).tolist()
    assert moocore.hypervolume(kept, corner) > 0.97 * moocore.hypervolume(exact, corner)


def test_a_far_point_does_not_crowd_out_the_front():
    front = sphere(600, 3)
    with_far = np.vstack((front, [0, 1e12, 0]))
    own, other = (
        moocore.hypervolume(points[front_of(points, 60)], [1.1] * 3) for points in (front, with_far)
    )
    assert other > 0.99 * own


def test_a_front_of_only_its_ends_has_hypervolume():
    ends = np.array([[0.0, 1], [1, 0]])
    assert Box.around(ends).hypervolume(ends) == pytest.approx(0.21)


def test_many_objectives_are_approximated_closely():
    front = sphere(20, 6)
    exact = moocore.hypervolume(front, ref=[1.1] * 6)
    assert Box((0,) * 6, (1,) * 6).hypervolume(front) == pytest.approx(exact, rel=0.03)
