"""The kriging model against closed forms, finite differences and known truths."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import approx_fprime
from threadpoolctl import threadpool_limits

from cutexp.expressions.graph import Graph
from cutexp.models.candidate import predict
from cutexp.models.kriging.candidate import kriging_fits
from cutexp.models.kriging.likelihood import Likelihood
from cutexp.models.observations import Observations
from cutexp.models.region import Region
from cutexp.models.response import fit_response
from cutexp.problems.stored_errors import KrigingPosterior
from cutexp.problems.stored_kriging import MAX_POINTS
from cutexp.trials.trials import Column, Trials

NAMES = list("vfabc")
KINDS = [False, False, True]


def life(x):
    return 4e8 / (x[:, 0] ** 3 * x[:, 1] ** 1.2) * np.array([1.0, 2.5, 0.6])[x[:, 2].astype(int)]


def cuts(count, seed=0, noise=0.0):
    rng = np.random.default_rng(seed)
    x = np.column_stack(
        (rng.uniform(80, 400, count), rng.uniform(0.1, 0.5, count), np.arange(count) % 3)
    )
    return x, life(x) * np.exp(noise * rng.standard_normal(count))


def with_dummies(x):
    return np.hstack((x[:, :2], np.eye(3)[x[:, 2].astype(int)]))


def kriged(x, y):
    """In the likelier form."""
    return kriging_fits(Observations.of(NAMES, with_dummies(x), y, [range(2, 5)]))[0]


def test_a_power_law_with_a_category_is_learned_from_few_trials():
    model, (x, truth) = kriged(*cuts(14)).process, cuts(200, seed=1)
    assert model.form == "power"
    assert model.predict(x).median == pytest.approx(truth, rel=0.01)


def test_a_wave_through_zero_takes_the_plain_form():
    x, between = np.linspace(0, 6, 15)[:, None], np.linspace(0.2, 5.8, 40)[:, None]
    (fit,) = kriging_fits(Observations.of(["x"], x, np.sin(x[:, 0])))
    assert fit.process.form == "plain"
    assert predict(fit.written, ["x"], between) == pytest.approx(np.sin(between[:, 0]), abs=0.01)


@pytest.mark.parametrize("form", ["plain", "power"])
def test_the_gradient_is_that_of_the_negative_log_posterior(form):
    x, y = cuts(12, noise=0.05)
    fit = Likelihood(np.vstack((x, x[:4])), np.r_[y, 1.1 * y[:4]], KINDS, form, measured=True)
    at = np.array([-0.5, 0.2, 0.4, 0.5, -0.3, -2.0])
    numeric = approx_fprime(at, lambda p: fit.negative_log_posterior(p)[0], 1e-6)
    assert fit.negative_log_posterior(at)[1] == pytest.approx(numeric, rel=1e-3, abs=1e-3)


def test_replicates_reveal_the_noise_and_intervals_cover_new_trials():
    x = np.repeat(cuts(15)[0], 4, axis=0)
    y = life(x) * np.exp(0.08 * np.random.default_rng(2).standard_normal(len(x)))
    model = kriged(x, y).process
    assert len(model.settings) == 15
    assert model.noise_deviation == pytest.approx(0.08, rel=0.25)
    x, y = cuts(1000, seed=3, noise=0.08)
    new = model.predict(x)
    misses = np.abs(np.log(y) - new.mean) / np.hypot(new.deviation, model.noise_deviation)
    assert 0.82 < np.mean(misses < 1.645) < 0.97


def test_leave_one_out_equals_leaving_a_group_out():
    x, y = cuts(14, noise=0.05)
    model = kriged(np.vstack((x, x[:3])), np.r_[y, 1.05 * y[:3]]).process
    closed = model.leave_one_out()
    for row in range(len(model.settings)):
        rest = {
            name: np.delete(getattr(model, name), row, axis=0)
            for name in ("settings", "responses", "repeats")
        }
        direct = replace(model, **rest).predict(model.settings[row : row + 1])
        noisy = np.hypot(direct.deviation[0], model.noise_deviation / model.repeats[row] ** 0.5)
        assert closed.mean[row] == pytest.approx(direct.mean[0], abs=1e-8)
        assert closed.deviation[row] == pytest.approx(noisy, rel=1e-5)


@pytest.mark.parametrize("shift", [0, -1e4])
def test_the_file_holds_the_process_and_gives_the_same_bits_in_any_batch(shift):
    (x, y), new = cuts(24, noise=0.05), cuts(37, seed=5)[0]
    fit, graph = kriged(x, y + shift), Graph(5)
    prior, names = fit.posterior("kriging", 99), {name: at for at, name in enumerate(NAMES)}
    mean = fit.written.node(graph, names)
    variance = KrigingPosterior(fit.written, prior).variance(graph, names, mean, new_cut=False)
    program, expected = graph.program([mean, variance]), fit.process.predict(new)
    found, widening = program(with_dummies(new)), prior.noise / fit.process.noise_deviation**2
    assert found[:, 0] == pytest.approx(expected.median, rel=1e-5)
    assert found[:, 1] == pytest.approx(widening * expected.deviation**2, rel=1e-4)
    assert [program(with_dummies(row[None]))[0].tolist() for row in new] == found.tolist()


def test_a_large_table_is_thinned_and_threads_change_nothing():
    (x, y), results = cuts(1200, noise=0.03), []
    inputs = [Column("v"), Column("f"), Column("grade", labels=list("abc"))]
    trials = Trials(inputs, [Column("y")], x, y[:, None], np.zeros(len(y), bool), np.arange(len(y)))
    for threads in (1, 2):
        with threadpool_limits(threads):
            fit = fit_response(Region(trials), 0, "kriging")
            results.append(fit.stored)
    assert len(fit.chosen.definition.points) == MAX_POINTS
    assert results[0] == results[1]
    assert fit.predict(x[:300]) == pytest.approx(life(x[:300]), rel=0.03)


@pytest.mark.parametrize("value", [0.0, 3.0, -2.0])
def test_a_constant_response_is_predicted_as_it(value):
    x, _ = cuts(5)
    found = predict(kriged(x, np.full(5, value)).written, NAMES, with_dummies(x) + 1)
    assert found == pytest.approx(value)
