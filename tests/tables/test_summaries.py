import itertools

import numpy as np
import pandas as pd
import pytest

from cutexp.tables.frames import as_table
from tests.tables.sheets import LEFT, NAMES, NUMBERED, REPEATED, TRIALS, UP, read, save

HEAD = ["Run", *NAMES]
MEAN = np.mean(TRIALS, axis=0).round(2).tolist()
SD = np.std(TRIALS, axis=0, ddof=1).round(3).tolist()
CODED = [[f"T{run}", *trial] for run, *trial in NUMBERED]
TOOLS = [["AB"[run % 2], *trial] for run, *trial in NUMBERED]


def with_means(label):
    """Each setting's three readings, and then their mean."""
    return [
        row
        for a, b, *ra in REPEATED
        for row in (
            [a, b, 1, ra[0]],
            [UP, UP, 2, ra[1]],
            [UP, UP, 3, ra[2]],
            [UP, UP, label, round(np.mean(ra), 3)],
        )
    ]


SUMMARIES = {
    "known word, stale numbers": [HEAD, *NUMBERED, ["Mittelwert:", 1, 2, 3]],
    "unknown words": [HEAD, *NUMBERED, ["Meðaltal", *MEAN], ["Staðalfrávik", *SD]],
    "unknown word, one number": [HEAD, *NUMBERED, ["Wastani", "", "", MEAN[2]]],
    "others after a mean": [
        HEAD,
        *NUMBERED,
        ["Avg", *MEAN],
        ["UCL", 300, 0.3, 5],
        ["Q1", 100, 0.1, 1],
    ],
    "extremes": [HEAD, *NUMBERED, ["Lægst", 100, 0.1, 0.93], ["Hæst", 220, 0.25, 3.94]],
    "a sign": [HEAD, *NUMBERED, ["Ø", *MEAN], ["σ", *SD]],
    "no label": [HEAD, *NUMBERED, ["", *MEAN], ["", *SD]],
    "no label, no run": [NAMES, *TRIALS, np.mean(TRIALS, axis=0).tolist()],
    "no label, one more decimal": [NAMES, *TRIALS, [156.7, 0.17, 2.136]],
    "no label, apart": [NAMES, *TRIALS, [], MEAN, SD],
    "no label, with a deviation": [NAMES, *TRIALS, MEAN, SD],
    "label above": [NAMES, *TRIALS, ["Averages"], [150, 0.2, 2.1]],
    "numbered by mistake": [HEAD, *NUMBERED, [10, *np.mean(TRIALS, axis=0).tolist()]],
    "counts after means": [NAMES, *TRIALS, [], MEAN, [9, 9, 9]],
    "bare counts": [NAMES, *TRIALS, [9, 9, 9]],
    "bare sums": [NAMES, *TRIALS, np.sum(TRIALS, axis=0).tolist()],
    "label in an input": [NAMES, *TRIALS, ["Meðaltal", *MEAN[1:]]],
    "merged label": [NAMES, *TRIALS, ["Grand total", LEFT, 19.22]],
    "label in the margin": [["", *NAMES], *(["", *t] for t in TRIALS), ["Meðaltal", *MEAN]],
    "label at the right": [[*NAMES, "note"], *TRIALS, [*MEAN, "← mean"]],
    "on top": [HEAD, ["Meðaltal", *MEAN], *NUMBERED],
    "coded runs": [HEAD, *CODED, ["Meðaltal", *MEAN]],
    "under tools": [["Tool", *NAMES], *TOOLS, ["Meðaltal", *MEAN], ["Spönn", 120, 0.15, 3.01]],
    "subtotals": [
        HEAD,
        *NUMBERED[:4],
        ["Samtals", 450, 0.61, 8.24],
        *NUMBERED[4:],
        ["Samtals", 960, 0.92, 10.98],
    ],
}


@pytest.mark.parametrize("kind", ["xlsx", "csv"])
@pytest.mark.parametrize("layout", SUMMARIES)
def test_summaries_are_left_out_aloud(layout, kind):
    table, numbers = read(save(SUMMARIES[layout], kind))
    assert numbers == TRIALS
    assert table.cautions
    assert all("left out" in caution for caution in table.cautions)


@pytest.mark.parametrize("kind", ["xlsx", "csv"])
@pytest.mark.parametrize("label", ["mean", "Meðaltal"])
def test_a_mean_under_each_setting(label, kind):
    numbers = read(save([["Speed", "Feed", "Reading", "Ra"], *with_means(label)], kind))[1]
    assert numbers == [[a, b, one] for a, b, *ra in REPEATED for one in ra]


def test_a_summary_under_a_text_factor():
    table, _ = read(save([["Tool", *NAMES], *TOOLS, ["Average", *MEAN]], "csv"), NAMES)
    assert set(table.texts(0)) == {"A", "B"}


LOOK_ALIKE = {
    "a numbered centre point": [HEAD, *NUMBERED, [10, *MEAN]],
    "a pending centre point": [NAMES, *TRIALS, [], [*MEAN[:2], ""]],
    "operators": [["By", *NAMES], *([["Max", "Min"][run % 2], *t] for run, *t in NUMBERED)],
    "ratings": [[*NAMES, "Chips"], *([*t, ["good", "average"][run % 2]] for run, *t in NUMBERED)],
    "remarks": [[*NAMES, "Note"], *TRIALS[:8], [*TRIALS[8], "total failure"]],
    "a repeated run": [HEAD, *NUMBERED, ["9b", 220, 0.25, 3.2]],
    "centre points": [NAMES, *TRIALS, MEAN, [*MEAN[:2], 2.2]],
    "a last block": [NAMES, *TRIALS[:8], [], TRIALS[8]],
}


@pytest.mark.parametrize("layout", LOOK_ALIKE)
def test_trials_that_look_like_summaries_stay(layout):
    table, numbers = read(save(LOOK_ALIKE[layout], "csv"))
    assert len(numbers) == len(list(filter(None, LOOK_ALIKE[layout]))) - 1
    assert table.cautions == []


@pytest.mark.parametrize(
    "rows",
    [
        [NAMES, *TRIALS, MEAN],
        [HEAD, *NUMBERED, ["Confirmation", 220, 0.1, 0.95]],
        [HEAD, *NUMBERED, ["", 157, 0.17, 2.3]],  # means from before a reading was corrected
        [NAMES, *TRIALS, [156.667, 0.17, 2.291]],
    ],
)
def test_a_doubtful_row_stays_with_a_warning(rows):
    table, numbers = read(save(rows, "csv"))
    assert len(numbers) == 10
    assert "read as a trial" in table.cautions[0]


def test_a_block_unlike_the_trials_gets_a_warning():
    table, _ = read(save([NAMES, *TRIALS, [], ["By level"], [1, 2.4, 1.05], [2, 2.1, 1.86]], "csv"))
    assert "row 13 and those below are unlike the rest" in table.cautions[-1]


@pytest.mark.parametrize("count", [10, 25])
def test_no_sweep_loses_a_point(count):
    rising, steps = np.linspace(0, 1, count), np.arange(count)
    sweeps = [rising, rising[::-1], steps, 0.5 ** steps[::-1], 2 * rising - 1, np.full(count, 0.25)]
    for x, z in itertools.product(sweeps, repeat=2):
        table = as_table(pd.DataFrame({"x": x, "z": z}), ["x", "z"])
        assert (len(table.rows), table.cautions) == (count, [])


def test_no_design_loses_a_trial():
    """Centre points come last, and are near the mean of all else."""
    random = np.random.default_rng(0)
    corners = np.array(list(itertools.product((-1, 1), repeat=2)))
    axial = np.vstack((corners, 1.414 * np.eye(2), -1.414 * np.eye(2)))
    for design, digits, _ in itertools.product((corners, axial), (1, 2), range(25)):
        coded = np.vstack((design, design, np.zeros((random.integers(1, 5), 2))))
        ra = (2 + coded @ [0.3, 0.5] + random.normal(0, 0.03, len(coded))).round(digits)
        rows = np.column_stack(((coded * [50, 0.05] + [150, 0.15]).round(4), ra)).tolist()
        assert read(save([NAMES, *rows], "csv"))[1] == rows
