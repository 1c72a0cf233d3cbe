import io
import struct
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

from cutexp import InputError
from cutexp.tables.frames import as_table
from cutexp.tables.reader import read_table
from cutexp.tables.repeats import readings
from tests.support import write
from tests.tables.sheets import (
    CASES,
    KINDS,
    LEFT,
    NAMES,
    NUMBERED,
    REPEATED,
    TRIALS,
    UP,
    ods_of,
    read,
    save,
)

FOUR = ["Speed", "Feed", "Depth", "Ra"]
UNITS = ["m/min", "mm/rev", "µm"]
HEAD = ["Run", *NAMES]


def beside(left, right, start=0):
    width, right = max(map(len, left)), [[]] * start + right
    left = left + [[]] * (len(right) - len(left))
    right += [[]] * (len(left) - len(right))
    return [a + [""] * (width - len(a)) + b for a, b in zip(left, right, strict=True)]


def units_of(table, names=NAMES):
    return [readings(table, name).unit for name in names]


@pytest.mark.parametrize("case", ["footer_rows.xlsx", "side_table.xlsx", "sheet.ods"])
def test_cases_that_hold_the_plain_table(case):
    table, numbers = read(CASES / case, FOUR)
    assert numbers == read(CASES / "plain.csv", FOUR)[1]
    assert len(table.cautions) == 2 * (case == "footer_rows.xlsx")


@pytest.mark.parametrize(
    ("case", "shape", "first", "units"),
    [
        ("merged_down.xlsx", (54, 4), [1.06], ["", "", "", ""]),
        ("merged_group_header.xlsx", (18, 4), [1.29], ["m/min", "mm/rev", "mm", "µm"]),
        ("merged_replicates.xlsx", (18, 6), [1.06, 1.3, 1.6], ["m/min", "mm/rev", "mm", "µm"]),
        ("merged_replicates.xls", (18, 6), [1.06, 1.3, 1.6], ["m/min", "mm/rev", "mm", "µm"]),
        ("replicate_columns.csv", (18, 6), [1.29, 1.26, 1.43], ["", "", "", ""]),
        ("unit_in_cell.csv", (18, 4), [1.39], ["", "", "mm", ""]),
    ],
)
def test_cases(case, shape, first, units):
    table, numbers = read(CASES / case, FOUR)
    assert np.shape(numbers) == shape
    assert np.isfinite(numbers).all()
    assert numbers[0] == [90, 0.08, 0.4, *first]
    assert units_of(table, FOUR) == units


@pytest.mark.parametrize(
    ("case", "units"),
    [("three_row_header.csv", ["m/min", "mm/rev", "mm", "µm"]), ("two_row_header.csv", [""] * 4)],
)
@pytest.mark.parametrize(
    "names", [["v", "f", "a", "Ra"], ["Cutting speed", "Feed", "Depth of cut", "Ra"]]
)
def test_a_column_answers_to_either_name(case, units, names):
    table, numbers = read(CASES / case, names)
    assert (len(numbers), numbers[0][:3]) == (18, [90, 0.08, 0.4])
    assert units_of(table, names) == units


LEVELS = [["Level", "Speed", "Feed"], [1, 100, 0.1], [2, 150, 0.16], [3, 220, 0.25]]
ANOVA = [
    ["Source", "DF", "SS", "F"],
    ["Speed", 2, 0.54, 9.1],
    ["Feed", 2, 9.3, 160],
    ["Error", 4, 1, 1],
]
LAYOUTS = {
    "merged title": [["Turning of C45", LEFT, LEFT], NAMES, *TRIALS],
    "title that names columns": [["Ra against Speed and Feed"], ["Ra"], NAMES, *TRIALS],
    "facts above": [["Material:", "C45"], ["Speed", 100], ["Response:", "Ra"], NAMES, *TRIALS],
    "groups above": [["", "Factors", LEFT, "Result"], HEAD, *NUMBERED],
    "letters above": [["", "A", "B", "Y"], HEAD, *NUMBERED],
    "groups and merged corner": [
        ["Run", "Factors", LEFT, "Ra"],
        [UP, "Speed", "Feed", UP],
        *NUMBERED,
    ],
    "header two rows tall": [HEAD, [UP] * 4, *NUMBERED],
    "letters below": [NAMES, ["(A)", "(B)", "(Y)"], *TRIALS],
    "wrapped header": [["Cutting", "", "Mean"], NAMES, *TRIALS],
    "numbered columns": [HEAD, [1, 2, 3, 4], *NUMBERED],
    "margins": [[], [], *(["", "", *row] for row in [NAMES, *TRIALS])],
    "levels above": [*LEVELS, [], HEAD, *NUMBERED],
    "levels above a group": [
        *LEVELS,
        [],
        ["Run", "Speed", "Feed", "Results"],
        [UP] * 3 + ["Ra"],
        *NUMBERED,
    ],
    "levels to the right": beside([[*HEAD, ""], *NUMBERED], LEVELS),
    "levels to the left": beside([[*row, ""] for row in LEVELS], [HEAD, *NUMBERED]),
    "long table beside": beside([[*NAMES, ""], *TRIALS], ANOVA + ANOVA, 7),
    "notes beside": beside([NAMES, *TRIALS], [["new insert"], [], ["again:", 1.9]], 1),
    "anova below": [HEAD, *NUMBERED, [], ["ANOVA"], *ANOVA],
    "optimum below": [HEAD, *NUMBERED, [], ["Feed", "Speed", "Ra"], [0.1, 220, 0.9]],
    "signatures below": [HEAD, *NUMBERED, [], ["Operator:", "K"], ["", "", "2 inserts used"]],
    "sections": [NAMES, ["Monday"], *TRIALS[:4], [], ["Tuesday"], NAMES, *TRIALS[4:]],
    "spacer column": [["Speed", "Feed", "", "Ra"], *([*t[:2], "", t[2]] for t in TRIALS)],
    "wide cells": [
        ["Speed", LEFT, "Feed", "Ra", LEFT],
        *([a, LEFT, b, c, LEFT] for a, b, c in TRIALS),
    ],
    "tall cells": [NAMES, *(row for trial in TRIALS for row in (trial, [UP] * 3))],
    "merged levels": [NAMES, *([UP if at % 3 else t[0], *t[1:]] for at, t in enumerate(TRIALS))],
    "ditto marks": [NAMES, *(['"' if at % 3 else t[0], *t[1:]] for at, t in enumerate(TRIALS))],
}
WITH_UNITS = {
    "row of units": [HEAD, ["-", *UNITS], *NUMBERED],
    "symbols and units": [NAMES, ["N", "f", "R"], [f"[{unit}]" for unit in UNITS], *TRIALS],
    "units and symbols": [NAMES, UNITS, ["A", "B", "y"], *TRIALS],
    "symbols with units": [NAMES, ["v (m/min)", "f [mm/rev]", "R (µm)"], *TRIALS],
    "all in one cell": [["Speed, vc (m/min)", "Feed (f) [mm/rev]", "Ra\n(µm)"], *TRIALS],
    "units beside names": [
        ["Speed", "Feed", "Roughness (µm)", LEFT],
        ["m/min", "mm/rev", "Ra", "Rz"],
        *([*trial, 9] for trial in TRIALS),
    ],
    "units in cells": [NAMES, *([f"{a}m/min", f"{b} mm/rev", f"{c} µm"] for a, b, c in TRIALS)],
    "units in some cells": [NAMES, UNITS, [100, 0.1, "1,21 um"], *TRIALS[1:]],
    "units beside numbers": beside([[*NAMES, ""], UNITS, *TRIALS], [["D", 40], ["L", 200]]),
}
REPEATS = {
    "numbered": [["Speed", "Feed", "Ra_1", "Ra_2", "Ra_3"], *REPEATED],
    "in brackets": [["Speed", "Feed", "Ra (1)", "Ra (2)", "Ra (3)"], *REPEATED],
    "trials": [["Speed", "Feed", "Ra trial 1", "Ra trial 2", "Ra trial 3", "Ra mean"], *REPEATED],
    "numbers below": [["Speed", "Feed", "Ra", LEFT, LEFT], [UP, UP, 1, 2, 3], *REPEATED],
    "numbers beside": [["", "", "Ra", LEFT, LEFT], ["Speed", "Feed", 1, 2, 3], *REPEATED],
    "centred": [["Speed", "Feed", "", "Ra", ""], ["", "", 1, 2, 3], *REPEATED],
    "roman": [["Speed", "Feed", "Ra", LEFT, LEFT], [UP, UP, "I", "II", "III"], *REPEATED],
    "own name": [["Speed", "Feed", "Ra", LEFT, LEFT], [UP, UP, "Ra1", "Ra2", "Ra3"], *REPEATED],
    "three rows": [
        ["Factors", LEFT, "Results", LEFT, LEFT, LEFT, LEFT],
        ["Speed", "Feed", "Ra", LEFT, LEFT, "Rz", LEFT],
        ["m/min", "mm/rev", "R1", "R2", "R3", "R1", "R2"],
        *([*trial, 7, 8] for trial in REPEATED),
    ],
    "known by their mean": [
        ["Speed", "Feed", "Ra", LEFT, LEFT, LEFT],
        [UP, UP, "baş", "ara", "son", "ort."],
        *([*trial, round(np.mean(trial[2:]), 3)] for trial in REPEATED),
    ],
}


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("layout", LAYOUTS | WITH_UNITS)
def test_layouts(layout, kind):
    table, numbers = read(save((LAYOUTS | WITH_UNITS)[layout], kind))
    assert numbers == TRIALS
    assert units_of(table) == (UNITS if layout in WITH_UNITS else ["", "", ""])


@pytest.mark.parametrize("kind", ["xlsx", "csv"])
@pytest.mark.parametrize("layout", REPEATS)
def test_repeats_side_by_side(layout, kind):
    table, numbers = read(save(REPEATS[layout], kind))
    assert numbers == REPEATED
    assert "were taken as repeats of 'Ra'" in table.cautions[-1]
    assert readings(table, "Ra").unit == ""


def test_a_merged_name_alone_heads_repeats():
    rows = [[*NAMES, LEFT, LEFT], *REPEATED]
    assert read(save(rows, "xlsx"))[1] == REPEATED
    with pytest.raises(InputError, match="column D, which has no name"):
        read(save(rows, "csv"))


@pytest.mark.parametrize(
    "labels", [["x", "y", "z"], ["1 min", "2 min", "3 min"], [5, 10, 15], ["min", "max", "mean"]]
)
def test_the_parts_of_a_group_are_not_repeats_unless_named(labels):
    path = save([[*NAMES, LEFT, LEFT], [UP, UP, *labels], *REPEATED], "xlsx")
    with pytest.raises(InputError, match="--repeats"):
        read(path)
    named = readings(read_table(path, NAMES), "Ra", [f"Ra {label}" for label in labels])
    assert named.values.tolist() == [trial[2:] for trial in REPEATED]


def test_a_group_does_not_mean_its_one_bare_column():
    with pytest.raises(InputError, match="could be column"):
        read(save([[*NAMES, LEFT, LEFT], [UP, UP, "", "mid", "end"], *REPEATED], "xlsx"))


@pytest.mark.parametrize(
    "heads",
    [[[*NAMES, "Ra2", "Ra3"]], [[*NAMES, "Ra.1", "Ra.2"]], [NAMES, ["", "", "", "II", "III"]]],
)
def test_repeats_whose_first_has_no_number_get_a_warning_whose_advice_works(heads):
    table, numbers = read(save([*heads, *REPEATED], "csv"))
    assert numbers == TRIALS
    named = table.cautions[-1].split('--repeats "Ra=')[1].removesuffix('".').split(",")
    assert readings(table, "Ra", named).values.tolist() == [trial[2:] for trial in REPEATED]


def test_numbered_responses_of_other_sizes_are_not_repeats():
    with pytest.raises(InputError, match="Name one of them"):
        read(save([["Speed", "Feed", "Ra1", "Ra2"], *([*t, 900] for t in TRIALS)], "csv"))


def test_coded_and_real_levels_need_their_full_names():
    rows = [["Coded", LEFT, "Real", LEFT, "Ra"], ["Speed", "Feed", "Speed", "Feed", UP]]
    path = save(rows + [[-1, 1, *trial] for trial in TRIALS], "xlsx")
    with pytest.raises(InputError, match=r"'Coded Speed'.*'Real Speed'"):
        read(path)
    assert read(path, ["Real Speed", "Real Feed", "Ra"])[1] == TRIALS


def test_a_merged_response_counts_once():
    rows = [row for a, b, c in TRIALS for row in ([a, b, c + 1, c], [UP, UP, c - 1, UP])]
    assert read(save([["Speed", "Feed", "reading", "Ra"], *rows], "xlsx"))[1] == TRIALS


def test_a_missing_setting_is_not_filled_from_above():
    numbers = read(save([NAMES, *TRIALS[:4], ["", 0.16, 1.88], *TRIALS[5:]], "xlsx"))[1]
    assert np.isnan(numbers[4][0])


def test_a_run_sheet_keeps_its_empty_cells():
    pending = [row[:3] for row in NUMBERED[2:]]
    table, numbers = read(save([HEAD, *NUMBERED[:2], *pending], "csv"))
    assert (np.isnan(numbers).sum(), table.cautions) == (7, [])
    empty = read_table(save([NAMES, UNITS], "csv"), NAMES, may_be_empty=True)
    assert (empty.rows, empty.units) == ([], UNITS)


def test_grades_are_text_and_not_quantities():
    table = read_table(Path(write("t.csv", "a,b,c\n316L,1st,2 mm\n304L,2nd,1 mm\n")), ["a"])
    assert [table.is_text(column) for column in range(3)] == [True, True, False]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (TRIALS, "the header is missing"),
        ([["Trials of May"], *TRIALS], "the header is missing"),
        ([[*trial, "dry"] for trial in TRIALS], "the header is missing"),
        ([list(row) for row in zip(NAMES, *TRIALS, strict=True)], "names down a column"),
        ([NAMES, [1, "0.1 mm", 1], [2, "0.01 in", 1]], "row 3.*is in in, but the column is in mm"),
        ([NAMES, [1, "0.1 mm", 1], [2, 100, 1]], "row 3.*has no unit"),
        ([NAMES, UNITS, [1, 0.1, "1 mm"]], "row 3.*is in mm, but the column is in µm"),
        ([NAMES, *NUMBERED], "column D, which has no name"),
        (beside([[*NAMES, ""], *TRIALS[:5]], [NAMES, *TRIALS[5:]]), "could be column"),
        ([NAMES, *TRIALS[:2], [], NAMES[::-1], *TRIALS[2:]], "starts a second table"),
        ([NAMES, UNITS, *TRIALS, NAMES, ["sfm", "ipr", "µin"], *TRIALS], "starts a second table"),
        ([NAMES, ["failed"] * 3, *TRIALS], "'failed' is not a number"),
        ([NAMES, *TRIALS[:2], NAMES[::-1], *TRIALS[2:]], "'Ra' is not a number"),
        ([NAMES, *TRIALS[:2], [100, 0.2, "broke"], *TRIALS[2:]], "'broke' is not a number"),
        ([NAMES, *TRIALS, [100, 0.2, "broke"]], "'broke' is not a number"),
    ],
)
@pytest.mark.parametrize("kind", ["xlsx", "csv"])
def test_what_is_unclear_is_refused(rows, message, kind):
    with pytest.raises(InputError, match=message):
        read(save(rows, kind))


def test_the_header_is_missing_though_a_number_is_asked_for():
    with pytest.raises(InputError, match="the header is missing"):
        read(CASES / "no_header.csv", ["1", "2", "3"])


def test_a_decimal_comma_cannot_slide_into_a_column_of_notes():
    text = "Speed,Feed,Ra,note\n100,0.1,1.2,new\n150,0.2,1.5,worn, hot\n"
    assert len(read(write("t.csv", text))[1]) == 2
    with pytest.raises(InputError, match="row 4 has 5 cells"):
        read(write("t.csv", text + "200,0,25,1.9,worn\n"))


def test_a_small_workbook_that_spans_too_much_is_refused():
    cell = '<table:table-cell office:value-type="float" office:value="1" {}/>'
    wide = cell.format('table:number-columns-repeated="16000"')
    ods = ods_of(
        f'<table:table-row table:number-rows-repeated="5000">{wide}</table:table-row>', "t.ods"
    )
    with pytest.raises(InputError, match="limit of"):
        read(ods)
    content = bytearray((CASES / "merged_replicates.xls").read_bytes())
    number = content.rindex(struct.pack("<HH", 0x203, 14))  # a record of one cell
    content[number + 4 : number + 8] = struct.pack("<HH", 65_000, 1_000)
    Path("t.xls").write_bytes(content)
    with pytest.raises(InputError, match=r"limit of|not a readable"):
        read("t.xls", FOUR)


def test_a_merge_of_the_whole_sheet_costs_nothing():
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in [NAMES, *TRIALS]:
        book.active.append(row)
    book.active.merge_cells("E1:F2")
    book.save(saved)
    with zipfile.ZipFile(saved) as old, zipfile.ZipFile("t.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"E1:F2", b"E1:XFD1048576"))
    assert read("t.xlsx")[1] == TRIALS


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ((CASES / "merged_replicates.xls").read_bytes()[:900], "not a readable|is damaged"),
        (b"<html><table><tr><td>Speed</td></tr></table>", "a web page or XML"),
    ],
    ids=["cut short", "html"],
)
def test_what_only_looks_like_xls(content, message):
    Path("t.xls").write_bytes(content)
    with pytest.raises(InputError, match=message):
        read("t.xls")


def test_dataframes():
    frame = pd.read_excel(CASES / "footer_rows.xlsx", engine="openpyxl").set_index("Speed")
    table = as_table(frame, FOUR)
    numbers = np.column_stack([table.numbers(column) for column in table.find_all(FOUR)])
    assert numbers.tolist() == read(CASES / "plain.csv", FOUR)[1]
    table = as_table(pd.read_csv(CASES / "three_row_header.csv", header=[0, 1, 2]), ["v", "Ra"])
    assert units_of(table, ["v", "Feed", "Rz"]) == UNITS
    table = as_table(pd.DataFrame({"a": ["1 mm", None], "b": [np.inf, 1]}), [])
    assert (table.units[0], np.isnan(table.numbers(0)).tolist()) == ("mm", [False, True])
    with pytest.raises(InputError, match="row 0, column 'b': 'inf' is not a number"):
        table.numbers(1)
    with pytest.raises(InputError, match="a path or a pandas DataFrame"):
        as_table([[1, 2]], [])


def test_every_warning_is_kept(caplog):
    Path("t.csv").write_bytes("Speed,Feed,Ra (µm)\n1,2,3\n4,,6\nTotal,2,9\n".encode("cp1252"))
    table, numbers = read("t.csv")
    table.complete_rows(np.array(numbers))
    assert len(table.cautions) == 3
    assert table.cautions == caplog.messages
