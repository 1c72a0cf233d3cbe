"""The fast arithmetic and the breeding operators, against their definitions."""

import math

import numba
import numpy as np
import pytest
from scipy import stats

from cutexp.algorithms.operators import breed, mutate
from cutexp.expressions.graph import Graph
from cutexp.expressions.interpreter import Op
from cutexp.support.draws import draws_of, uniform

ODD = [
    0.0,
    -0.0,
    1.0,
    -1.0,
    -2.5,
    5e-324,
    1e-310,
    1e308,
    709.7,
    -745.0,
    math.inf,
    -math.inf,
    math.nan,
]


def run(op, values, *numbers):
    graph = Graph(1)
    node = graph.apply(op, 0, *map(graph.number, numbers))
    return graph.program([node])(np.array(values, float)[:, None])[:, 0]


@pytest.mark.parametrize("power", [0.105, 0.5, 1.75, -0.75, 12.5, -2, 9, math.inf, math.nan])
def test_powers(power):
    bases = np.append(ODD, np.exp(np.random.default_rng(0).uniform(-40, 40, 5000)))
    with np.errstate(all="ignore"):
        expected = np.power(bases, np.full(len(bases), power))
    np.testing.assert_allclose(run(Op.pow, bases, power), expected, rtol=1e-14, atol=0)


def test_round_powers_are_exact():
    roots = np.arange(1.0, 300)
    assert run(Op.pow, roots**2, 0.5).tolist() == roots.tolist()
    assert run(Op.pow, roots**2, 1.5).tolist() == (roots**3).tolist()
    assert run(Op.pow, roots**4, 0.25).tolist() == roots.tolist()


def test_exp():
    values = np.append(ODD, np.random.default_rng(0).uniform(-720, 720, 20_000))
    with np.errstate(all="ignore"):
        np.testing.assert_allclose(run(Op.exp, values), np.exp(values), rtol=5e-16, atol=1e-320)


@pytest.mark.parametrize(("low", "high"), [(50, 500), (1e-200, 1e105), (3, 3)])
def test_a_logarithmic_range_keeps_its_ends(low, high):
    shares = np.linspace(0, 1, 301)
    values = run(Op.spread_log, shares, low, high)
    assert (values[0], values[-1]) == (low, high)
    np.testing.assert_allclose(values, low * (high / low) ** shares, rtol=1e-12)


@pytest.mark.parametrize("index", [1, 15])
def test_crossover_spreads_as_published(index):
    parents = np.array([[0.4] * 40, [0.6] * 40])
    children = breed(parents, 4000, 1.0, index, 0.0, 20, np.random.default_rng(0))
    spread = np.abs(children[::2][~np.isin(children[::2], parents)] - 0.5) / 0.1
    share = np.where(spread < 1, spread ** (index + 1) / 2, 1 - spread ** -(index + 1) / 2)
    assert len(spread) / children[::2].size == pytest.approx(3 / 16, rel=0.1)
    assert stats.kstest(share, "uniform").pvalue > 0.01


@pytest.mark.parametrize("rate", [0.2, 1.0])
def test_mutation_steps_as_published(rate):
    points = np.zeros((2000, 10))
    mutate(points, rate, 20, np.random.default_rng(0))
    steps = points[points != 0]
    tail = (1 - np.abs(steps)) ** 21 / 2
    assert (points != 0).mean(axis=0) == pytest.approx([rate] * 10, rel=0.2)
    assert stats.kstest(np.where(steps < 0, tail, 1 - tail), "uniform").pvalue > 0.01


def test_a_kernel_draws_what_its_generator_would():
    def two(draws):
        return uniform(draws), uniform(draws)

    rng = np.random.default_rng(3)
    drawn = [*two(draws_of(rng)), *numba.njit(lambda d: [uniform(d), uniform(d)])(draws_of(rng))]
    assert [*drawn, rng.random()] == np.random.default_rng(3).random(5).tolist()
