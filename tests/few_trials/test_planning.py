"""`plan`, `next` and `solve --trials`, from an empty sheet to a card."""

import io
import itertools
import json
import re
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import cutexp
from cutexp import InputError
from experiments.few_trials_example import LIMITS, PROBLEM, RESULTS, SETTINGS, lathe, measured
from tests.support import ROOT, write

RISK = "chance of breaking a limit"
COATED = {
    "variables": {
        "v": {"low": 100, "high": 400, "scale": "log"},
        "coating": {"choices": ["none", "=TiN", "µ-TiAlN"]},
        "f": {"low": 0.1, "high": 0.3, "step": 0.05},
    },
    "measured": {"Ra": {}},
    "objectives": {"Ra": {"minimize": "Ra"}},
}


@pytest.fixture(scope="module")
def sheet():
    return measured(cutexp.plan(PROBLEM, count=14), np.random.default_rng(1))


def test_the_manual_shows_the_example_s_problem():
    manual = (ROOT / "docs" / "few-trials.md").read_text("utf-8")
    assert re.findall(r"```yaml\n(.*?)```", manual, re.DOTALL)[0] == PROBLEM.read_text("utf-8")


def test_the_start_is_rounded_keeps_known_limits_and_overwrites_nothing(cli):
    assert "cutexp next" in cli("plan", PROBLEM, "--out", "trials.csv").out
    start, before = pd.read_csv("trials.csv"), Path("trials.csv").read_bytes()
    assert len(start) == 6
    assert start[[*RESULTS, "failed"]].isna().all(axis=None)
    assert np.allclose(start.feed / 0.005, (start.feed / 0.005).round())
    assert start["spindle (rpm)"].tolist() == (1000 * start.speed / (np.pi * 60)).round().tolist()
    assert cutexp.plan(PROBLEM, count=200)["spindle (rpm)"].max() <= 1500
    again = cli("plan", PROBLEM, "--out", "trials.csv", "--seed", 1)
    assert (again.code, Path("trials.csv").read_bytes()) == (2, before)


@pytest.mark.parametrize(
    ("design", "runs", "distinct"),
    [
        ("taguchi", 9, 9),
        ("L27", 27, 27),
        ("factorial", 8, 8),
        ("composite", 20, 15),
        ("box-behnken", 15, 13),
        ("definitive-screening", 13, 13),
    ],
)
def test_classical_designs_are_orthogonal_shuffled_and_flagged(design, runs, distinct):
    rows = cutexp.plan(PROBLEM, design=design)
    assert (len(rows), len(rows.drop_duplicates(SETTINGS))) == (runs, distinct)
    assert np.corrcoef(rows[SETTINGS].to_numpy().T) == pytest.approx(np.eye(3), abs=1e-9)
    assert (rows["breaks a known limit"] == "rpm <= 1500").tolist() == (rows.speed == 320).tolist()
    assert not rows.equals(cutexp.plan(PROBLEM, design=design, seed=1))


def test_categories_steps_and_log_scales_in_designs():
    rows = cutexp.plan(COATED, design="taguchi")
    assert (set(rows.v), set(rows.f)) == ({100, 200, 400}, {0.1, 0.2, 0.3})
    for pair in itertools.combinations(["v", "coating", "f"], 2):
        assert not rows.duplicated(list(pair)).any()
    assert cutexp.plan(COATED, design="composite").coating.value_counts().tolist() == [14] * 3
    assert cutexp.plan(COATED).coating.nunique() == 3
    for design, words in (("box-behnken", "at least 3"), ("L4", "cannot hold"), ("L7", "Unknown")):
        with pytest.raises(InputError, match=words):
            cutexp.plan(COATED, design=design)


@pytest.mark.parametrize("name", ["trials.xlsx", "trials.csv"])
def test_a_new_sheet_reads_back_and_its_text_stays_text(name):
    cutexp.plan(COATED, name)
    assert cutexp.next_trials(COATED, name).run.tolist() == [8]
    if name.endswith("xlsx"):
        cells = [cell for row in openpyxl.load_workbook(name).active for cell in row]
        assert {cell.data_type for cell in cells if cell.value == "=TiN"} == {"s"}
    else:
        assert ",=TiN" not in Path(name).read_text("utf-8")


def test_next_predicts_and_counts_on_pending_rows(sheet):
    cuts = cutexp.next_trials(PROBLEM, sheet, count=3)
    assert not cuts.duplicated(SETTINGS).any()
    predicted = cuts[[f"predicted {name}" for name in RESULTS]].to_numpy()
    assert predicted == pytest.approx(lathe(cuts[SETTINGS].to_numpy()), rel=0.25)
    assert cuts.equals(cutexp.next_trials(PROBLEM, sheet, count=3))
    later = cutexp.next_trials(PROBLEM, pd.concat((sheet, cuts[SETTINGS])))
    assert later.merge(cuts, on=SETTINGS).empty
    assert "3 pending cuts" in later.attrs["notes"][-1]


def test_the_cautious_mode_keeps_its_level_or_proposes_nothing(sheet, cli):
    cuts = cutexp.next_trials(PROBLEM, sheet, count=3, cautious=0.05)
    assert len(cuts) == 3
    assert cuts[RISK].max() <= 0.05
    assert (lathe(cuts[SETTINGS].to_numpy()) <= LIMITS).all()
    sheet.to_csv("trials.csv", index=False)
    none = cli("next", PROBLEM, "trials.csv", "--cautious", "--limit", "force <= 5", "--append")
    assert (none.code, len(none.out.splitlines()), len(pd.read_csv("trials.csv"))) == (1, 1, 14)
    assert "No cut was found" in none.err


def test_failed_cuts_are_shunned_and_their_numbers_ignored(sheet):
    best = cutexp.next_trials(PROBLEM, sheet)[SETTINGS]
    lost = [
        pd.concat((sheet, best.assign(**marks)))
        for marks in ({"failed": "chatter", "Ra": 99.0}, {"Ra": "failed"})
    ]
    one, other = (cutexp.next_trials(PROBLEM, rows) for rows in lost)
    assert one.equals(other)
    assert np.abs(one[SETTINGS] / best - 1).max(axis=None) > 0.1


def test_append_keeps_the_file_as_it_was(sheet, cli):
    rows = sheet.assign(Bemerkung="größer").rename(columns={"Ra": "Ra [µm]"})
    before = rows.to_csv(sep=";", decimal=",", index=False, lineterminator="\r\n").encode("cp1252")
    Path("trials.csv").write_bytes(before)
    printed = pd.read_csv(
        io.StringIO(cli("next", PROBLEM, "trials.csv", "--count=2", "--append").out)
    )
    assert Path("trials.csv").read_bytes().startswith(before)
    added = pd.read_csv("trials.csv", sep=";", decimal=",", encoding="cp1252")[14:]
    assert added[SETTINGS].to_numpy().tolist() == printed[SETTINGS].to_numpy().tolist()
    assert added["Ra [µm]"].isna().all()


def test_it_says_when_more_cuts_are_unlikely_to_pay():
    own = COATED | {"variables": {"v": {"low": 100, "high": 400}}}
    v = np.linspace(100, 400, 13)
    rows = pd.DataFrame({"v": v, "Ra": 1 + ((v - 250) / 100) ** 2})
    early, late = (cutexp.next_trials(own, part).attrs["notes"] for part in (rows[:4], rows))
    assert "unlikely to pay" in late[-1]
    assert "unlikely to pay" not in early[-1]


def test_a_card_from_trials(sheet, cli):
    sheet.assign(force=sheet.force.mask(sheet.index == 2)).to_csv("trials.csv", index=False)
    usual, sure = (
        json.loads(cli("solve", PROBLEM, "--trials", "trials.csv", "--json", *more).out)
        for more in ((), ("--confidence", 0.99))
    )
    exact = lathe(np.array([list(usual["settings"].values())]))[0]
    assert (exact <= LIMITS).all()
    for name, value in zip(RESULTS, exact, strict=True):
        assert (
            usual["intervals"][name]["one_cut"][0] < value < usual["intervals"][name]["one_cut"][1]
        )
    assert 25 < sure["objectives"]["removal"] < usual["objectives"]["removal"]
    assert sure["chance"] >= 0.99 > usual["chance"]
    assert "confirming cut" in usual["notes"][-2]
    assert usual["nearest_trial"]["row"] in range(2, 16)


def test_a_card_promises_nothing_that_the_trials_do_not_support(sheet):
    slow = sheet[sheet.speed < 190]
    within, beyond = (cutexp.solve(PROBLEM, trials=slow, extrapolate=one) for one in (False, True))
    assert within.settings["speed"] <= slow.speed.max()
    assert beyond.to_json()["extrapolated"]
    assert not cutexp.solve(PROBLEM, trials=sheet, limit="Ra <= 0.01").feasible
    with pytest.raises(InputError, match="fewer than 3 results"):
        cutexp.solve(PROBLEM, trials=sheet[:2])


def test_a_mistyped_result_is_pointed_out(sheet):
    slip = sheet.assign(force=sheet.force * np.where(sheet.index == 5, 10, 1))
    assert "Check row 5: force" in " ".join(cutexp.next_trials(PROBLEM, slip).attrs["notes"])


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("speed,feed,depth,Ra,force\n100,0.1,1,1,300", "no column 'wear'"),
        ("speed,feed,depth,Ra,force,wear\n100,,1,1,300,0.1", "row 2, column 'feed'"),
        ("speed,feed,depth,Ra,force,wear\n100,0.1,1,1.x,300,0.1", "'1.x'"),
    ],
)
def test_a_bad_sheet_is_refused(rows, words, cli):
    outcome = cli("next", PROBLEM, write("trials.csv", rows))
    assert outcome.code == 2
    assert words in outcome.err
