from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from cutexp.fitting.page.anova import analyse
from cutexp.fitting.page.sections import section_of
from cutexp.trials.trials import Column
from tests.trial_report.designs import (
    BOX_BEHNKEN,
    COMPOSITE,
    CUBE,
    L9,
    L27,
    factorial,
    factors,
    report,
    response,
    suspects_of,
)

# Section 5.5.3.2.2 of the NIST/SEMATECH e-Handbook, after Derringer and Suich (1980).
TYRES = pd.read_csv(Path(__file__).with_name("nist_tyre_tread.csv"))


def noise(count, seed=0):
    return np.random.default_rng(seed).normal(size=count)


def names(anova):
    return [term.name for term in anova.terms]


def test_the_nist_figures():
    settings = TYRES[["x1", "x2", "x3"]].to_numpy()
    found = {y: analyse(factors("abc"), settings, TYRES[y].to_numpy()) for y in ("Y1", "Y2", "Y4")}
    assert [one.r2 for one in found.values()] == pytest.approx([0.8369, 0.7137, 0.8667], abs=5e-5)
    terms = [found["Y1"].coefficients[powers] for powers in [(), (0,), (1,), (2,)]]
    assert terms == pytest.approx([139.12, 16.49, 17.88, 2.21], abs=0.02)
    assert (found["Y1"].lack_of_fit.dof, found["Y1"].pure_error.dof) == (5, 5)


def test_an_unbalanced_design_with_a_category_agrees_with_statsmodels():
    from statsmodels.formula.api import ols
    from statsmodels.stats.anova import anova_lm

    full = factorial(range(3), (-1, 0.2, 1), (-1, 1))
    settings = np.vstack((full, full[:7], full[2:5]))
    frame = pd.DataFrame(settings, columns=list("cab"))
    frame["y"] = settings @ [1, 2, 3] + frame.a * frame.c + noise(len(frame))
    given = [Column("c", labels=["dry", "wet", "MQL"]), *factors("ab")]
    ours = analyse(given, settings, frame.y.to_numpy())
    assert names(ours) == ["c", "a", "b", "a²", "c × a", "c × b", "a × b"]
    terms = ["C(c, Sum)", "a", "b", "I(a ** 2)", "C(c, Sum):a", "C(c, Sum):b", "a:b"]
    fits = [ols("y ~ " + "+".join(["1", *terms[:count]]), frame).fit() for count in range(8)]
    theirs = anova_lm(fits[-1], typ=3).loc[terms]
    assert [term.squares for term in ours.terms] == pytest.approx(-np.diff([f.ssr for f in fits]))
    assert [term.adjusted for term in ours.terms] == pytest.approx(theirs.sum_sq.tolist())
    assert [term.p for term in ours.terms] == pytest.approx(theirs["PR(>F)"].tolist())
    assert (ours.adjusted_r2, ours.model.p) == pytest.approx(
        (fits[-1].rsquared_adj, fits[-1].f_pvalue)
    )
    lack = anova_lm(fits[-1], ols("y ~ C(c) * C(a) * C(b)", frame).fit()).iloc[1]
    assert (ours.lack_of_fit.ratio, ours.lack_of_fit.p) == pytest.approx((lack.F, lack["Pr(>F)"]))
    assert sum(map(ours.share, [*ours.terms, ours.residual])) == pytest.approx(1)


def test_the_equation_is_in_the_units_of_the_table():
    settings = COMPOSITE * [500, 0.002, 1] + [20_000, 0.01, 3]
    a, b, c = settings.T
    anova = analyse(factors("abc"), settings, 4 + 1e-3 * a + 300 * b * c + 2e4 * b**2)
    found = [anova.coefficients[powers] for powers in [(), (0,), (1, 2), (1, 1), (2,)]]
    assert found == pytest.approx([4, 1e-3, 300, 2e4, 0], abs=1e-7)
    assert anova.terms[0].p is None


def test_predicted_r2_leaves_out_each_reading():
    settings = np.repeat(factorial(range(5)), 2, axis=0)
    x, y = settings[:, 0], settings[:, 0] + noise(10)
    held = [np.polyval(np.polyfit(*np.delete([x, y], at, 1), 2), x[at]) for at in range(10)]
    expected = 1 - np.mean((y - held) ** 2) / y.var()
    assert analyse(factors("a"), settings, y).predicted_r2 == pytest.approx(expected)


def test_a_saturated_array_has_shares_and_no_tests():
    y = noise(9)
    anova = analyse(factors("abcd"), L9, y)
    for at in range(4):
        between = sum(3 * (y[L9[:, at] == level].mean() - y.mean()) ** 2 for level in (-1, 0, 1))
        assert anova.share_of(at) == pytest.approx(between / (9 * y.var()))
    assert {term.p for term in anova.terms} == {None}
    assert "saturated" in " ".join(anova.notes)


@pytest.mark.parametrize(
    ("settings", "terms", "note"),
    [
        (L9[:, :3], "a, b, c, a², b², c²", "cannot tell a × b, a × c and b × c apart"),
        (np.tile(L9[:, :3], (3, 1)), "a, b, c, a², b², c²", "cannot tell a × b"),
        (np.tile(CUBE[CUBE.prod(1) > 0], (2, 1)), "a = b × c, b = a × c, c = a × b", "aliased"),
        (
            np.vstack((CUBE, np.zeros((3, 3)))),
            "a, b, c, a² = b² = c², a × b, a × c, b × c",
            "aliased",
        ),
        (factorial((-1, 1), (-1, 1)), "a, b", "nothing to test by"),
        (np.tile(CUBE[:, [0, 0, 1]] * [1, 7, 1], (2, 1)), "a = b, c, a × c", "aliased"),
        (np.column_stack((CUBE[:, :2], CUBE[:, :2].sum(1))), "a, b, a × b", "c follows from"),
    ],
)
def test_aliased_terms_are_never_credited_alone(settings, terms, note):
    anova = analyse(factors("abc"[: settings.shape[1]]), settings, noise(len(settings)))
    assert ", ".join(names(anova)) == terms
    assert note in " ".join(anova.notes)


def test_factors_that_nearly_move_together_get_no_verdict():
    settings = np.column_stack((np.arange(12), np.arange(12) + 0.05 * noise(12)))
    fit = response(settings, 3 + settings[:, 1] + 0.1 * noise(12, 1))
    section = section_of(report("ab", fit), fit)
    assert "cannot settle" in section.findings[0]
    assert "nearly repeat a and b" in " ".join(section.anova.notes)


@pytest.mark.parametrize(("goal", "first"), [("minimize", "-10.00"), ("maximize", "8.06")])
def test_signal_to_noise(goal, first):
    settings = np.repeat(L9[:, :3], 2, axis=0)
    y = np.tile([2, 4], 9) * 2 ** (settings[:, 1] + 1) * 1.1 ** (settings[:, 2] + 1)
    fit = response(settings, y, goal=goal)
    (ratios,) = section_of(report("abc", fit), fit).taguchi
    assert ratios.settings.rows[0] == ["-1", "-1", "-1", "2", "3", first]
    delta, rank, best = (row[1:] for row in ratios.levels.rows[-3:])
    assert (delta, rank) == (["0.00", "12.04", "1.66"], ["3", "1", "2"])
    assert best[1:] == (["-1", "-1"] if goal == "minimize" else ["1", "1"])


def test_no_ratio_or_rank_where_it_would_mean_nothing():
    signed, composite = response(L27, noise(27)), response(COMPOSITE, 5 + noise(20))
    assert section_of(report("abc", signed), signed).taguchi[0].levels is None
    assert section_of(report("abc", composite), composite).taguchi == []


def test_repeats_that_differ_more_than_settings_are_pointed_out():
    settings = np.tile(L27, (2, 1))
    fit = response(settings, 9 + settings[:, 0] + np.repeat([-3, 3], 27))
    assert (
        "93% of the variation lies between repeats"
        in section_of(report("abc", fit), fit).findings[1]
    )


def power_law(coded):
    return 2 * np.prod((1 + 0.4 * coded) ** [-0.4, 1.6, 0.2], axis=1)


@pytest.mark.parametrize(
    "settings",
    [L27, BOX_BEHNKEN, COMPOSITE, np.repeat(L9[:, :3], 3, axis=0)],
    ids=["L27", "Box-Behnken", "composite", "L9 thrice"],
)
def test_a_slip_is_found_and_sound_trials_seldom_are(settings):
    real, found, alarms = 1 + 0.4 * settings, 0, 0

    def suspects(y):
        fit = response(real, y, lambda rows: power_law((rows - 1) / 0.4))
        return [at for one in suspects_of(fit) for at in one.readings]

    for seed in range(20):
        y = power_law(settings) * np.exp(0.04 * noise(len(settings), seed))
        alarms += bool(suspects(y))
        y[seed % len(y)] *= 2
        found += seed % len(y) in suspects(y)
    assert found >= 18
    assert alarms <= 2


def test_an_axial_point_may_be_a_bend():
    y = power_law(COMPOSITE) * np.exp(0.01 * noise(20))
    y[8] *= 2
    fit = response(1 + 0.4 * COMPOSITE, y, lambda rows: power_law((rows - 1) / 0.4))
    (suspect,) = suspects_of(fit)
    assert (suspect.readings.tolist(), "bends there" in suspect.reason) == ([8], True)


def test_few_trials_clear_no_row():
    assert suspects_of(response(L9[:8], noise(8))) is None
