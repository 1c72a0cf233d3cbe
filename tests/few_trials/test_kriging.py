"""The kriging model against closed forms, finite differences and known truths."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import approx_fprime
from threadpoolctl import threadpool_limits

from cutexp.errors import InputError
from cutexp.support.validation import validated
from cutexp.surrogate.kriging import Kriging
from cutexp.surrogate.stored import MAX_SETTINGS, StoredKriging
from cutexp.surrogate.tuning import Fit, fit_kriging

KINDS = [False, False, True]


def life(x):
    return 4e8 / (x[:, 0] ** 3 * x[:, 1] ** 1.2) * np.array([1.0, 2.5, 0.6])[x[:, 2].astype(int)]


def cuts(count, seed=0, noise=0.0):
    rng = np.random.default_rng(seed)
    x = np.column_stack(
        (rng.uniform(80, 400, count), rng.uniform(0.1, 0.5, count), np.arange(count) % 3)
    )
    return x, life(x) * np.exp(noise * rng.standard_normal(count))


def test_a_power_law_with_a_category_is_learned_from_ten_trials():
    model = fit_kriging(*cuts(10), KINDS, measured=False)
    x, truth = cuts(200, seed=1)
    assert model.form == "power"
    assert model.median(x) == pytest.approx(truth, rel=0.01)


def test_a_wave_through_zero_takes_the_plain_form():
    x, between = np.linspace(0, 6, 15)[:, None], np.linspace(0.2, 5.8, 40)[:, None]
    model = fit_kriging(x, np.sin(x[:, 0]), measured=False)
    assert model.form == "plain"
    assert model.median(between) == pytest.approx(np.sin(between[:, 0]), abs=0.01)
    with pytest.raises(InputError, match="above zero"):
        fit_kriging(x, np.sin(x[:, 0]), form="power")


@pytest.mark.parametrize("form", ["plain", "power"])
def test_the_gradient_is_that_of_the_misfit(form):
    x, y = cuts(12, noise=0.05)
    fit = Fit(np.vstack((x, x[:4])), np.r_[y, 1.1 * y[:4]], KINDS, form, measured=True)
    at = np.array([-0.5, 0.2, 0.4, 0.5, -0.3, -2.0])
    numeric = approx_fprime(at, lambda p: fit.misfit_and_gradient(p)[0], 1e-6)
    assert fit.misfit_and_gradient(at)[1] == pytest.approx(numeric, rel=1e-3, abs=1e-3)


def test_repeats_reveal_the_scatter_and_intervals_cover_new_trials():
    x = np.repeat(cuts(15)[0], 4, axis=0)
    y = life(x) * np.exp(0.08 * np.random.default_rng(2).standard_normal(len(x)))
    model = fit_kriging(x, y, KINDS)
    assert len(model.settings) == 15
    assert model.scatter == pytest.approx(0.08, rel=0.25)
    x, y = cuts(1000, seed=3, noise=0.08)
    new = model.predict(x, new_trial=True)
    assert 0.82 < np.mean((new.at(-1.645) < y) & (y < new.at(1.645))) < 0.97


def test_leave_one_out_equals_leaving_a_setting_out():
    x, y = cuts(14, noise=0.05)
    model = fit_kriging(np.vstack((x, x[:3])), np.r_[y, 1.05 * y[:3]], KINDS)
    closed = model.leave_one_out(model.settings)
    for row in range(14):
        rest = {
            name: np.delete(getattr(model, name), row, axis=0)
            for name in ("settings", "responses", "repeats")
        }
        direct = replace(model, **rest).predict(model.settings[row : row + 1])
        assert closed.mean[row] == pytest.approx(direct.mean[0], abs=1e-8)
        assert closed.deviation[row] == pytest.approx(direct.deviation[0], rel=1e-5)


def test_a_stored_model_predicts_the_same_bits_in_any_batch():
    model = fit_kriging(*cuts(20, noise=0.03), KINDS)
    plain = json.loads(json.dumps(model.stored().model_dump()))
    again = Kriging.from_stored(validated(StoredKriging, plain, "the file"))
    x, _ = cuts(37, seed=5)
    assert [again.median(row[None])[0] for row in x] == model.median(x).tolist()
    with pytest.raises(InputError, match="a number for each setting"):
        validated(StoredKriging, plain | {"repeats": [1]}, "the file")


def test_a_large_table_is_thinned_and_threads_change_nothing():
    x, y = cuts(2500, noise=0.03)
    results = []
    for threads in (1, 2):
        with threadpool_limits(threads):
            model = fit_kriging(x, y, KINDS, "power")
            results.append(model.predict(x[:300]))
    assert len(model.settings) == MAX_SETTINGS
    assert np.array_equal(results[0].mean, results[1].mean)
    assert np.array_equal(results[0].deviation, results[1].deviation)
    assert results[0].median == pytest.approx(life(x[:300]), rel=0.02)


@pytest.mark.parametrize("value", [0.0, 3.0, -2.0])
def test_a_constant_response_is_predicted_as_it(value):
    x, _ = cuts(5)
    assert fit_kriging(x, np.full(5, value)).median(x + 1) == pytest.approx(value)
