from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import rankdata

from cutexp.analysis.results import quartiles
from cutexp.analysis.statistics import (
    cliques,
    friedman,
    holm,
    mann_whitney,
    pair_tests,
    seeds_needed,
)
from tests.support import QUICK, read


def test_mann_whitney_against_counting_every_order():
    """The race T H H H H H T T T T T H, in which the tortoises have U = 11."""
    tortoises, hares = np.array([1.0, 7, 8, 9, 10, 11]), np.array([2.0, 3, 4, 5, 6, 12])
    as_extreme = sum(sum(places) - 21 <= 11 for places in combinations(range(1, 13), 6))
    assert mann_whitney(tortoises, hares) == pytest.approx((2 * as_extreme / 924, 11 / 36))


def test_mann_whitney_on_hollander_and_wolfes_membranes():
    """Example 4.1 of Nonparametric Statistical Methods: U = 35, one-sided p = 0.1272."""
    term = np.array([0.80, 0.83, 1.89, 1.04, 1.45, 1.38, 1.91, 1.64, 0.73, 1.46])
    early = np.array([1.15, 0.88, 0.90, 0.74, 1.21])
    assert mann_whitney(early, term) == pytest.approx((2 * 0.1272, 35 / 50), abs=1e-4)


def test_tied_seeds_get_the_exact_p():
    zeros = np.zeros(10)
    assert mann_whitney(zeros, np.array([0] * 6 + [1, 2, 3, 4]))[0] == pytest.approx(
        0.087, abs=5e-4
    )
    assert mann_whitney(np.ones(5), np.array([0, 2, 2, 2, 2]))[0] == pytest.approx(0.048, abs=5e-4)


@given(*[st.lists(st.integers(0, 3), min_size=1, max_size=5)] * 2)
def test_mann_whitney_is_the_permutation_test(first, second):
    ranks = rankdata(first + second)
    middle = len(first) * ranks.mean()
    sums = np.array([sum(some) for some in combinations(ranks, len(first))])
    expected = np.mean(np.abs(sums - middle) >= abs(ranks[: len(first)].sum() - middle) - 1e-9)
    assert mann_whitney(np.array(first), np.array(second))[0] == pytest.approx(expected)


def test_holm():
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])


def test_nemenyis_critical_difference_in_demsars_example():
    """Section 3.2.2 of Demšar (2006): 1.25, for 4 methods on 14 data sets."""
    losses = np.random.default_rng(0).random((14, 4))
    assert friedman(losses).critical_difference == pytest.approx(1.25, abs=0.005)


def test_friedman_by_hand():
    """Rank sums of 5, 8 and 11 over 4 blocks give 12/48 × 210 − 48 = 4.5."""
    test = friedman(np.array([[1, 2, 3], [1, 2, 3], [2, 1, 3], [1, 3, 2]]))
    assert (test.statistic, test.p) == pytest.approx((4.5, np.exp(-2.25)))
    assert test.mean_ranks.tolist() == [1.25, 2, 2.75]
    assert friedman(np.ones((6, 3))).p == 1
    assert cliques(np.array([1, 1.5, 2.2, 4]), 1.0) == [(0, 1), (1, 2)]


@given(st.lists(st.floats(0, 1) | st.just(np.inf), min_size=1, max_size=30))
def test_identical_variants_never_differ(losses):
    (test,) = pair_tests([np.array(losses), np.array(losses[::-1])])
    assert (test.adjusted, test.effect, test.significant) == (1, 0.5, False)


def test_runs_without_a_result_rank_last():
    (test,) = pair_tests([np.arange(8.0), np.array([-1, *[np.inf] * 7])])
    assert (test.significant, test.effect) == (True, 7 / 8)
    assert quartiles(np.array([1, 2, 3, np.inf])).tolist() == [1.75, 2.5, np.inf]


@pytest.mark.parametrize("variants", [2, 6, 23])
def test_the_seeds_needed_are_just_enough(variants):
    needed = seeds_needed(variants * (variants - 1) // 2)
    for seeds in (needed - 1, needed):
        tests = pair_tests([100.0 * place + np.arange(seeds) for place in range(variants)])
        assert tests[0].significant == (seeds == needed)


def test_the_answer_in_words(cli):
    command = ("-m", "algorithm=nsga2,random", "budget=3000", "name=s", *QUICK)
    assert "nothing can be concluded" in cli(*command, "seeds=3").out
    assert "significantly better than every other" in cli(*command, "seeds=6").out
    twins = cli(
        "-m", "algorithm=random", "algorithm.population=50,100", "seeds=10", "budget=500", *QUICK
    )
    assert "cannot tell" in twins.out


def test_infeasible_runs_stay_in_the_summary(cli):
    cli(
        "-m",
        "problem=chen_tsai",
        "algorithm=random",
        "budget=20,20000",
        "seeds=3",
        "name=s",
        *QUICK,
    )
    summary = read("s", "summary")
    assert summary[["rank", "runs", "infeasible"]].to_numpy().tolist() == [[1, 3, 0], [2, 3, 3]]


def test_a_run_that_beats_the_solver_is_announced(cli, monkeypatch):
    monkeypatch.setattr(
        "cutexp.study.basis.best_known", lambda _: (np.array([[80, 0.6, 0.3, 0.5]]), "")
    )
    assert "beats the reference solver" in cli("problem=srikanth", "budget=2000", *QUICK).out
    assert read("srikanth_nsga2").gap.tolist() == [0]  # to the best of the solver and the runs
