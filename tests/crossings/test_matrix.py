"""Each source of a response, with every feature at once, through each verb that takes it.

The job has a category, a fixed variable, an uncertain constant and a limit with a unit. Its sheet
has other units than the problem, and failed rows.
"""

import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cutexp
from tests.support import problem

WETNESS = {"dry": 1.2, "flood": 1.0}
FIXED = {"depth": 1.0}
JOB = {
    "constants": {"grip": 600},
    "uncertain": {"grip": {"normal": 15}},
    "variables": {
        "feed": {"low": 0.1, "high": 0.4, "unit": "mm/rev", "resolution": 0.005},
        "depth": {"low": 0.5, "high": 1.5, "unit": "mm"},
        "coolant": {"choices": ["flood", "dry"]},
    },
    "units": {"force": "N"},
    "objectives": {"rate": {"maximize": "feed * depth"}},
    "constraints": {"held": "force <= grip", "most": "force <= 0.65 kN"},
}
SOURCES = ["formula", "simulator", "fitted", "measured"]


def force(feed, depth, coolant):
    return {"force": 1800 * feed**0.8 * depth * WETNESS[coolant]}


@pytest.fixture(scope="module")
def sheet():
    levels = itertools.product([0.1, 0.2, 0.3, 0.4], [0.5, 1.0, 1.5], WETNESS)
    rows = pd.DataFrame(levels, columns=["feed", "depth", "coolant"])
    noise = np.exp(np.random.default_rng(0).normal(0, 0.02, len(rows)))
    newtons = [force(**row)["force"] for row in rows.to_dict("records")] * noise
    rows["force (kN)"], rows["failed"] = (newtons / 1000).round(4).astype(object), ""
    rows.loc[22, ["force (kN)", "failed"]] = 0.001, "broke the edge"
    rows.loc[23, "force (kN)"] = "chatter"
    return rows


@pytest.fixture(scope="module")
def jobs(sheet):
    """For each source, the problem and the options that it needs."""
    in_newtons = pd.to_numeric(sheet["force (kN)"], errors="coerce") * 1000
    table = sheet.drop(columns="force (kN)").assign(
        **{"force (N)": in_newtons.astype(object).fillna("failed")}
    )
    table = table.rename(columns={"feed": "feed (mm/rev)"})
    fit = cutexp.fit(
        table, ["feed", "depth", "coolant"], maximize="rate = feed", limit="force <= 1"
    )
    own = {key: JOB[key] for key in ("constants", "uncertain", "objectives", "constraints")}
    formula = "1800 * feed^0.8 * depth * where(coolant == 'dry', 1.2, 1)"
    simulator = {"function": force, "outputs": ["force"]}
    return {
        "formula": (JOB | {"formulas": {"force": formula}}, {}),
        "simulator": (JOB | {"simulator": simulator}, {"budget": 400, "simulate": True}),
        "fitted": (fit.content | own, {}),
        "measured": (JOB | {"measured": ["force"]}, {"trials": sheet}),
    }


def in_inches(settings):
    row = pd.DataFrame([settings])
    return row.drop(columns="feed").assign(**{"feed (ipr)": row.feed / 25.4})


@pytest.mark.parametrize("source", SOURCES)
def test_solve_finds_the_same_job_and_evaluate_agrees(jobs, source):
    job, options = jobs[source]
    card = cutexp.solve(job, set=FIXED, confidence=0.9, units="inch", **options)
    assert (card.feasible, card.settings["coolant"], card.settings["depth"]) == (True, "flood", 1)
    assert card.settings["feed"] == pytest.approx(0.24, abs=0.012)
    assert [one.limit for one in card.limits] == pytest.approx([134.885, 146.126], rel=1e-4)
    assert card.limits[0].chance > 0.895
    assert card.chance > 0.85  # the chance of a failed cut counts too
    rows = in_inches(card.settings).assign(**{"force (kN)": force(**card.settings)["force"] / 1000})
    rows = pd.concat([rows, rows.assign(**{"feed (ipr)": 0.013, "force (kN)": 0.75})])
    assert cutexp.evaluate(job, rows, set=FIXED).feasible.tolist() == [True, False]


@pytest.mark.parametrize("source", ["formula", "fitted", "measured"])
def test_predict_gives_the_cards_interval_and_chance(jobs, source):
    job, options = jobs[source]
    fixed = FIXED | {"feed": 0.245, "coolant": "flood"}
    card = cutexp.solve(job, set=fixed, **options).to_json()
    (row,) = cutexp.predict(job, in_inches(fixed), **options).to_dict("records")
    assert 1 - row["chance of breaking a limit"] == pytest.approx(card["chance"])
    if source != "formula":
        interval = card["intervals"]["force"]["one_cut"]
        assert [row["low force"], row["high force"]] == pytest.approx(interval)


def test_one_sheet_gives_one_answer_through_fit_and_through_trials(jobs, sheet):
    fixed = FIXED | {"feed": 0.245, "coolant": "flood"}
    fitted, measured = (
        cutexp.solve(jobs[source][0], set=fixed, **jobs[source][1]).to_json()
        for source in ("fitted", "measured")
    )
    for key in ("error", "chance", "value"):
        ours, theirs = ([one[key] for one in card["limits"]] for card in (fitted, measured))
        assert ours == pytest.approx(theirs, rel=1e-3)
    assert fitted["chance"] == pytest.approx(measured["chance"], rel=1e-3)
    for kind in ("one_cut", "mean"):
        ours, theirs = (card["intervals"]["force"][kind] for card in (fitted, measured))
        assert ours == pytest.approx(theirs, rel=1e-4)
    assert fitted["nearest_failure"] == measured["nearest_failure"]
    assert jobs["fitted"][0]["fitted"]["force"]["runs"] == 22


@pytest.mark.parametrize("source", ["simulator", "measured"])
def test_plan_and_next_keep_the_fixed_variable_and_agree_with_predict(jobs, sheet, source):
    job = jobs[source][0]
    assert set(cutexp.plan(job, set=FIXED).depth) == {1}
    cuts = cutexp.next_trials(job, sheet, set=FIXED, count=2, cautious=0.2)
    again = cutexp.predict(job, cuts[list(JOB["variables"])], trials=sheet)
    assert set(cuts.depth) == {1}
    for column in ("predicted force", "low force", "high force"):
        assert cuts[column].tolist() == pytest.approx(again[column].tolist(), rel=1e-4)
    assert cuts["chance of breaking a limit"].max() <= 0.2


def test_evaluate_calls_a_failed_cut_infeasible(jobs, sheet):
    scored = cutexp.evaluate(jobs["measured"][0], sheet)
    assert scored.broken[22:].tolist() == ["the cut failed"] * 2
    assert scored.feasible[0]


VARIABLES = [
    {"low": 0.1, "high": 4},
    {"low": 0.1, "high": 4, "scale": "log", "resolution": 0.05},
    {"low": 1, "high": 5, "type": "integer"},
    {"low": 0.25, "high": 4, "step": 0.25},
    {"choices": [1.2, 0.4, 3.5]},
    {"low": 0.1, "high": "1 + z"},
]


@settings(max_examples=20)
@given(
    st.lists(st.sampled_from(VARIABLES), min_size=2, max_size=2),
    st.floats(0.02, 0.4),
    st.sampled_from([None, 0.9]),
    st.sampled_from([(), "x >= 1.1", "x + y == 3"]),
)
def test_evaluate_agrees_with_every_card(variables, inches, confidence, limit):
    own = problem(
        constants={"k": 1},
        uncertain={"k": {"lognormal": 0.1}},
        variables=dict(zip("xy", variables, strict=True)) | {"z": {"low": 0.5, "high": 2}},
        formulas={"bend": "k * x * y^0.5 / z"},
        units={"bend": "mm"},
        objectives={"gain": {"maximize": "x * y - z^2"}},
        constraints={"stiff": f"bend <= {inches:.3f} in"} | ({"more": limit} if limit else {}),
    )
    card = cutexp.solve(own, confidence=confidence, budget=400)
    scored = cutexp.evaluate(own, pd.DataFrame([card.settings]), confidence=confidence)
    assert scored.feasible[0] == card.feasible
    assert not (card.feasible and any(one.broken for one in card.limits))
