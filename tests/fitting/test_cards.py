"""From a table to a card: the tried region, categories, formulas and intervals."""

import itertools
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import cutexp
from cutexp import InputError
from experiments.benchmarks.fitted_cards import coverage
from experiments.benchmarks.made_trials import INPUTS, made_trials
from tests.support import ROOT

TRIALS = Path(__file__).parent / "trials"
PLAIN = ROOT / "tests" / "tables" / "cases" / "plain.csv"
CUT = ["speed", "feed", "depth"]
QUIET = ("--no-mlflow", "--no-page")


def card_of(result, **options):
    return cutexp.solve(result.problem, budget=2000, **options).to_json()


def says(card, text):
    return any(text in note for note in card["notes"])


def grid(**levels):
    return pd.DataFrame(itertools.product(*levels.values()), columns=list(levels))


def noisy(values, share=0.01):
    return values * (1 + share * np.random.default_rng(0).standard_normal(len(values)))


def test_the_corners_of_a_composite_design_take_extrapolate():
    result = cutexp.fit(TRIALS / "ccd_corner.csv", CUT, minimize="Ra")
    inside, outside = card_of(result), card_of(result, extrapolate=True)
    coded = (np.array(list(inside["settings"].values())) - [150, 0.16, 1]) / [30, 0.04, 0.3]
    assert 1.7 < np.linalg.norm(coded) <= 1.74
    assert (inside["extrapolated"], inside["limits"]) == (False, [])
    assert says(inside, "edge of the tried region")
    assert inside["nearest_trial"]["measured"] == inside["best_trials"]["Ra"]["measured"]
    assert inside["nearest_trial"]["measured"] == {"Ra": 0.53}
    assert outside["extrapolated"]
    assert says(outside, "Do not rely")
    assert outside["objectives"]["Ra"] > 0 == outside["intervals"]["Ra"]["one_cut"][0]
    far = cutexp.evaluate(result.problem, pd.DataFrame([[900, 0.01, 0.1]], columns=CUT)).iloc[0]
    assert far["Ra"] > 0
    assert "tried region" in far["broken"]


def test_inputs_that_moved_together_stay_together():
    result = cutexp.fit(TRIALS / "tied_inputs.csv", ["rpm", "feed", "depth"], minimize="Ra")
    card = card_of(result, set={"rpm": 2000})
    assert card["settings"]["feed"] == pytest.approx(200, abs=8)
    assert says(card, "rpm and feed moved together")


def test_inputs_tied_by_a_product_stay_on_their_curve():
    table = grid(diameter=[4.0, 6, 10, 16, 25], feed=[0.1, 0.2, 0.3])
    table = table.assign(rpm=8000 / table.diameter, y=noisy(table.diameter * table.feed))
    result = cutexp.fit(table, ["diameter", "rpm", "feed"], minimize="y", model="power")
    card = card_of(result, set={"diameter": 12}, maximize="rpm")
    assert card["settings"]["rpm"] == pytest.approx(8000 / 12, rel=0.08)


def test_a_corner_that_was_left_out_is_not_recommended():
    table = grid(speed=[1.0, 2, 3], feed=[1.0, 2, 3], depth=[1.0, 2, 3]).query("feed + depth < 6")
    result = cutexp.fit(table.assign(y=noisy(table.sum(axis=1))), CUT, maximize="y", model="linear")
    settings = card_of(result)["settings"]
    assert settings["feed"] + settings["depth"] == pytest.approx(5, abs=0.02)


def test_a_choice_keeps_to_its_own_range_and_partners():
    rows = [("hss", v, c) for v in (20, 30, 40) for c in ("flood", "none")]
    rows += [("carbide", v, "none") for v in (100, 150, 200)]
    table = pd.DataFrame(rows, columns=["tool", "speed", "coolant"])
    wear = table.speed * np.where(table.tool == "hss", 5, 1) / (1 + (table.coolant == "flood"))
    result = cutexp.fit(table.assign(y=noisy(wear)), list(table), minimize="y", model="power")
    assert card_of(result, set={"tool": "hss"}, maximize="speed")["settings"]["speed"] <= 40.2
    carbide = card_of(result, set={"tool": "carbide"})["settings"]
    assert (carbide["coolant"], carbide["speed"] >= 99.8) == ("none", True)


@pytest.mark.parametrize("model", ["power", "power-ridge", "quadratic", "kriging"])
def test_text_becomes_a_choice(model):
    inputs = ["speed", "feed", "coolant"]
    result = cutexp.fit(TRIALS / "text_factor.csv", inputs, minimize="Ra", model=model)
    card = cutexp.solve(result.save("m.yaml"), budget=2000).to_json()
    assert card["settings"]["coolant"] == card["nearest_trial"]["settings"]["coolant"] == "MQL"
    low, high = card["intervals"]["Ra"]["one_cut"]
    assert 0.8 < low < 220 * 0.08**1.385 * card["settings"]["speed"] ** -0.288 * 0.651 < high < 1.2


def test_codes_filters_and_held_inputs_on_the_command_line(cli):
    table = (TRIALS / "coded_category.csv", "--inputs", "speed", "feed", "insert")
    options = ("--categories", "insert", "--where", "speed >= 140", "--out", "m.yaml", *QUIET)
    assert "18 readings" in cli("fit", *table, "--minimize", "Ra", *options).out
    card = json.loads(cli("solve", "m.yaml", "--budget", 2000, "--json").out)
    assert card["settings"] == {"speed": 190, "feed": 0.08, "insert": 2}
    assert says(card, "only where speed >= 140")
    held = json.loads(cli("solve", "m.yaml", "--budget", 2000, "--set", "insert=3", "--json").out)
    assert held["best_trials"]["Ra"]["measured"] == {"Ra": 1.23}


def test_a_given_diameter():
    inputs = ["diameter", "speed", "feed"]
    result = cutexp.fit(TRIALS / "given_diameter.csv", inputs, minimize="thrust")
    card = card_of(result, set={"diameter": 8})
    assert card["settings"] == {"diameter": 8, "speed": 35, "feed": 0.08}
    assert card["best_trials"]["thrust"]["measured"] == {"thrust": 686}


@pytest.mark.parametrize(
    ("aim", "name"),
    [("Speed*Feed*Depth", "Speed_Feed_Depth"), ("MRR (cm3/min) = SPEED * feed * depth", "MRR")],
)
def test_an_objective_from_a_formula_is_exact(aim, name):
    result = cutexp.fit(PLAIN, ["Speed", "Feed", "Depth"], maximize=aim, limit="Ra <= 1.6")
    card = card_of(result)
    assert card["objectives"][name] == pytest.approx(np.prod(list(card["settings"].values())))
    assert card["objectives"][name] == pytest.approx(21.3, abs=0.2)
    assert list(card["intervals"]) == list(result.models) == ["Ra"]
    assert card["best_trials"][name]["measured"] == pytest.approx({"Ra": 1.13, name: 16.72})


def test_a_formula_of_a_response_has_an_interval_too():
    card = card_of(cutexp.fit(PLAIN, CUT, minimize="cost = 10 * Ra", model="power"))
    cost, roughness = (card["intervals"][name]["one_cut"] for name in ("cost", "Ra"))
    assert cost == pytest.approx([10 * end for end in roughness])


@pytest.mark.parametrize(
    ("table", "inputs", "response", "model", "most"),
    [
        ("coded_life", ["A", "B"], "life", None, 5.5),
        ("edge_note", ["A", "B"], "force", None, 4),
        ("edge_note", ["A", "B"], "force", "quadratic", 4),
        ("local_pattern", ["hardness", *CUT], "Ra", "kriging", 0.038),
    ],
)
def test_errors_to_expect(table, inputs, response, model, most):
    result = cutexp.fit(TRIALS / f"{table}.csv", inputs, minimize=response, model=model)
    assert 0 < result.errors[response] <= result.scores.query("chosen").cv_rmse.item() <= most


def test_repeats_side_by_side_a_slipped_decimal_and_an_idle_input():
    table = grid(speed=[90.0, 140, 190], feed=[0.1, 0.2, 0.3], depth=[1.0, 2])
    readings = noisy(np.repeat(1e3 * table.feed / table.speed, 3).to_numpy()).reshape(-1, 3)
    table[["left", "middle", "right"]] = readings
    asked = {"minimize": "Ra", "repeats": {"Ra": ["left", "middle", "right"]}}
    sound = cutexp.fit(table, CUT, **asked)
    assert (sound.problem.spec.fitted["Ra"].runs, sound.cautions) == (54, [])
    assert card_of(sound)["idle"] == {"Ra": ["depth"]}
    table.loc[4, "middle"] *= 10
    slipped = cutexp.fit(table, CUT, **asked)
    assert says(card_of(slipped), "Check row 4")
    assert slipped.scores.cv_rmse.max() < 10


def test_an_own_formula_competes():
    table = grid(speed=[90.0, 140, 190, 240], feed=[0.05, 0.1, 0.2, 0.3])
    table["Ra"] = 0.4 + 3900 * table.feed**2 / (table.speed + 25)
    formula = "Ra = a + b * Feed^2 / (speed + c)"
    result = cutexp.fit(table, ["speed", "feed"], minimize="Ra", formula=formula, model="own")
    assert "0.4 + 3900 * feed^2 / (speed + 25)" in result.formulas["Ra"]
    table["Ra"] = table.Ra + noisy(np.ones(16)) - 1
    assert cutexp.fit(table, CUT[:2], minimize="Ra", formula=formula).models == {"Ra": "own"}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"minimize": "speed * feed"}, "nothing to fit"),
        ({"minimize": "Ra * fed"}, "no column 'fed'"),
        ({"minimize": "Ra *"}, "cannot read"),
        ({"where": "speed = 95"}, "is never '95'"),
        ({"where": "speed > 900"}, "no row has"),
        ({"where": "90 < speed < 200"}, "one comparison"),
        ({"categories": "Run"}, "among the --inputs"),
        ({"formula": "Ra = a * sped"}, "Did you mean 'speed'"),
        ({"formula": "Ra = a * Run"}, "none of the --inputs"),
        ({"formula": "Rz = a * speed"}, "RESPONSE = FORMULA"),
        ({"formula": "a * speed", "start": {"b": 1}}, "no constant is named 'b'"),
        ({"formula": "a * sqrt(-speed)"}, "not finite"),
        ({"formula": "__import__('os')"}, "unknown function"),
        ({"model": "krigin"}, "Did you mean 'kriging'"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(InputError, match=message):
        cutexp.fit(PLAIN, CUT, **{"minimize": "Ra"} | options)


def test_an_edited_file_works_or_says_why_not():
    result = cutexp.fit(PLAIN, CUT, minimize="Ra", model="kriging")
    Path("wider.yaml").write_text(result.text.replace("high: 190.0", "high: 250"))
    assert says(cutexp.solve("wider.yaml", budget=2000).to_json(), "speed was tried from 90 to 190")
    Path("renamed.yaml").write_text(result.text.replace("  speed: {", "  vc: {"))
    with pytest.raises(InputError, match="need 'speed'"):
        cutexp.load_problem("renamed.yaml")


def test_a_file_without_its_trials_keeps_its_digest_and_its_error():
    problem = cutexp.load_problem(TRIALS / "fitted_by_format_1.yaml")
    assert problem.digest == "b888799f2ed84ecd"
    card = cutexp.solve(problem, budget=2000).to_json()
    assert card["errors"] == {"TW": pytest.approx(problem.spec.fitted["TW"].cv_rmse, rel=1e-3)}
    assert says(card, "Fit it again")


def test_the_intervals_hold_the_truth_about_nine_times_in_ten():
    rows = []
    for seed in range(5000, 5024):
        if (made := made_trials(seed)).design != "L27":  # where gp would compete, which is slow
            rows.append(coverage(seed, cutexp.fit(made.table, INPUTS, **made.aims)))
    assert pd.DataFrame(rows).sum().min() >= 14 < len(rows)
