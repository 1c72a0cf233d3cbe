"""The papers' tables follow from our models, and our searches beat them."""

import numpy as np
import pytest

from cutexp import load_problem, optimize
from cutexp.pareto.indicators import Box
from cutexp.problems.assessment import find_breaches
from cutexp.reference.solver import NotApplicableError, solve
from cutexp.trials.settings import published_points
from tests.support import assert_jabri_feasible, problem, table

JABRI_HYPERVOLUME, KONDAYYA_HYPERVOLUME = 1.19643, 0.72904


def published(own, *names):
    return own.compute(names or own.objectives, published_points(own).values)


def best_known(own):
    return own.score(solve(own)).objectives


def test_jabri_gives_its_reference_front():
    own, front = load_problem("jabri"), table("jabri_reference_front")
    scores = own.compute(own.objectives, front[own.variables].to_numpy(float))
    assert scores == pytest.approx(front[["cost", "wear"]].to_numpy(), rel=1e-5)


def test_jabri_table_2():
    scores, printed = published(load_problem("jabri_as_published")), table("jabri_table2")
    assert len(scores) == 13
    assert scores[:, 0] == pytest.approx(printed.printed_cost.to_numpy(), rel=0.004)
    assert scores[:, 1] == pytest.approx(printed.printed_wear.to_numpy(), rel=0.002)


def test_kondayya_table_5():
    printed = table("kondayya_table5")
    error = published(load_problem("kondayya")) / printed[["printed_mrr", "printed_wear"]] - 1
    assert printed.row[error.abs().max(axis=1) > 0.01].tolist() == [1, 13, 50]


def test_wang_table_3():
    own = load_problem("wang")
    assert published(own, "Tr", "Tf", "Fr")[0] == pytest.approx([33.333, 11.111, 199.8], rel=3e-4)
    intervals = published(own, *own.spec.results[1:])[0]
    assert intervals == pytest.approx([33.3331, 11.111, 44.4442, 99.9994, 33.3331], rel=1e-4)
    assert find_breaches(own, published_points(own).values, None, 1e-6) == [[]]


@pytest.mark.parametrize(
    "row", list(table("srikanth_tables").itertuples()), ids=lambda r: str(r.box)
)
def test_srikanth_box(row):
    own = load_problem("srikanth", box=row.box)
    ends = own.decode(np.array([[0.0] * 4, [1.0] * 4])).T.ravel()
    assert ends.tolist() == list(row[2:10])
    assert published(own)[0, 0] == pytest.approx(row.printed_roughness, abs=3e-6)
    corner = own.compute(["roughness"], np.array([[row.v_high, row.d_low, row.f_low, row.r_low]]))
    assert optimize(own, "rcga", budget=10_000).best <= row.printed_roughness
    assert optimize(own, "de", budget=10_000).best == pytest.approx(corner[0, 0], rel=1e-4)


@pytest.mark.parametrize(
    ("algorithm", "share"),
    [("nsga2", 0.9995), ("sa", 0.998), ("aco", 0.998), ("pso", 0.998), ("ga", 0.99)],
)
def test_defaults_on_jabri(algorithm, share):
    runs = [optimize("jabri", algorithm, seed=seed) for seed in range(10)]
    assert np.median([run.hypervolume for run in runs]) >= share * JABRI_HYPERVOLUME
    for run in runs:
        assert_jabri_feasible(run.front)


def test_our_front_dominates_jabris_points():
    own = load_problem("jabri_as_published")
    front = optimize(own).front[["cost", "wear"]].to_numpy()
    printed = table("jabri_table2")[["printed_cost", "printed_wear"]].to_numpy()
    assert all((front < point).all(axis=1).any() for point in (*printed, *published(own)))


def test_auto_on_jabri():
    assert optimize("jabri", "auto").hypervolume >= 0.9995 * JABRI_HYPERVOLUME


def test_kondayya_front():
    assert optimize("kondayya").hypervolume >= 0.998 * KONDAYYA_HYPERVOLUME


def test_es_beats_wangs_plan():
    own = load_problem("wang")
    assert optimize(own, "es", budget=105_000).best <= published(own)[0, 0]


@pytest.mark.parametrize(
    ("constants", "optimum"),
    [
        ({}, 1.959136),
        ({"dt": 8}, 2.438146),
        ({"wr": 0.8, "wf": 0.2}, 2.035080),
        ({"wr": 0.8, "wf": 0.2, "dt": 8}, 2.557989),
    ],
)
def test_solver_on_chen_tsai(constants, optimum):
    assert best_known(load_problem("chen_tsai", **constants)).item() == pytest.approx(
        optimum, abs=1e-5
    )


@pytest.mark.parametrize(
    "constants",
    [
        {},
        {"dt": 8},
        {"dt": 4},
        {"dt": 12},
        {"P_max": 3},
        {"dt": 10, "F_max": 150},
        {"dt": 7, "P_max": 4},
    ],
    ids=str,
)
def test_de_and_auto_on_chen_tsai(constants):
    own = load_problem("chen_tsai", **constants)
    gaps = (
        np.array([optimize(own, "de", seed=seed).best for seed in range(10)])
        / best_known(own).item()
        - 1
    )
    assert (gaps <= 1e-4).sum() >= 8
    assert gaps.min() > -1e-7
    assert optimize(own, "auto").best == pytest.approx(best_known(own).item(), rel=1e-6)


@pytest.mark.parametrize(
    ("name", "hypervolume"),
    [("jabri", JABRI_HYPERVOLUME), ("kondayya", KONDAYYA_HYPERVOLUME), ("zdt1", 0.21 + 2 / 3)],
)
def test_solver_fronts(name, hypervolume):
    own = load_problem(name)
    front = best_known(own)
    assert Box.around(front).hypervolume(front) == pytest.approx(hypervolume, rel=2e-4)
    assert own.declared_box.scale(front).max(axis=0) == pytest.approx([1, 1], abs=1e-4)


def test_known_fronts():
    zdt1, dtlz2, srn = (optimize(name, budget=40_000).front for name in ("zdt1", "dtlz2", "srn"))
    assert np.median(zdt1.f2 - (1 - np.sqrt(zdt1.f1))) < 1e-3
    assert np.median(dtlz2.f1**2 + dtlz2.f2**2 + dtlz2.f3**2) < 1.02
    assert np.median(srn.x1[srn.x2.between(3, 14)]) == pytest.approx(-2.5, abs=0.1)


@pytest.mark.parametrize(("name", "reason"), [("wang", "steps"), ("dtlz2", "more than two")])
def test_solver_says_where_it_does_not_apply(name, reason):
    with pytest.raises(NotApplicableError, match=reason):
        solve(load_problem(name))


def test_solver_enumerates_a_problem_of_integers_alone():
    own = problem("""
        variables: {n: {low: 1, high: 9, type: integer}}
        objectives: {a: {minimize: (n - 3)^2}, b: {minimize: (n - 5)^2}}
    """)
    assert own.decode(solve(own)).ravel().tolist() == [3, 4, 5]
