from pathlib import Path

import numpy as np
import openpyxl
import pytest

from cutexp import InputError
from cutexp.tables import reader
from cutexp.tables.reader import read_table
from tests.support import write

NAMES = ["speed", "feed", "Ra"]
EXPECTED = [[1200, 0.25, 1.5], [900, 0.125, 2]]
PLAIN = "No,Speed (rpm),Feed (mm/rev),Ra (µm)\n1,1200,0.25,1.5\n2,900,0.125,2\n"
FORMS = {
    "plain": PLAIN,
    "tabs": PLAIN.replace(",", "\t"),
    "spaces": PLAIN.replace(",", "   "),
    "decimal commas": PLAIN.replace(",", ";").replace(".", ","),
    "spaces and decimal commas": PLAIN.replace(",", " ").replace(".", ","),
    "quoted decimal commas": 'speed,feed,Ra (µm)\n1200,"0,25","1,5"\n900,"0,125",2\n',
    "thousands": 'speed,feed,Ra (µm)\n"1,200",0.25,1.5\n900,0.125,2\n',
    "continental thousands": "speed;feed;Ra (µm)\n1.200;0,25;1,5\n900;0,125;2\n",
    "padded quotes": PLAIN.replace("1200", ' "1200"'),
    "old Mac": PLAIN.replace("\n", "\r"),
    "Excel's hint": "sep=;\r\n" + PLAIN.replace(",", ";"),
    "titles": "Trials of speed, feed and Ra\n2024,,,\n\n" + PLAIN.replace("\n2", "\n,,,\n\n2"),
    "row of units": "speed,feed,Ra,note\nrpm,[mm/rev],(µm),\n1200,0.25,1.5,new\n900,0.125,2,\n",
    "spaced units": "speed feed Ra\n(rpm) (mm/rev) (µm)\n1200 0.25 1.5\n900 0.125 2\n",
    "totals and notes": PLAIN + "Mean,1050,0.19,1.75\nMeasured by hand\n",
    "padded": PLAIN.replace(",", " , ").replace("\n", ",\n"),
}


def numbers(path, names=NAMES, **options):
    found = read_table(Path(path), names, **options)
    return np.column_stack([found.numbers(column) for column in found.find_all(names)])


def workbook(**sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save("t.xlsx")
    return "t.xlsx"


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_as_people_save_them(form, encoding):
    Path("t.csv").write_bytes(FORMS[form].encode(encoding))
    assert numbers("t.csv").tolist() == EXPECTED
    found = read_table(Path("t.csv"), NAMES)
    assert found.units[found.find_all(["Ra"])[0]] == "µm"


def test_a_cyrillic_code_page():
    Path("t.csv").write_bytes("Скорость резания;Подача;Шероховатость\n1;2;3\n".encode("cp1251"))
    assert numbers("t.csv", ["подача", "Шероховатость"]).tolist() == [[2, 3]]


def test_full_width_signs_and_a_stray_byte():
    assert numbers(write("t.csv", "speed（rpm）,feed,Ra\n1,０．５,2\n")).tolist() == [[1, 0.5, 2]]
    Path("t.csv").write_bytes("speed (°/s),feed (µm),Ra (µm)\n1,2,3".encode() + b"\xb5")
    with pytest.raises(InputError, match="line 2: a byte is not UTF-8"):
        numbers("t.csv")


def test_xlsx():
    rows = [
        ["Trials"],
        [],
        [None, "speed", "feed", "Ra"],
        [None, 1200, 0.25, "1,5"],
        [None, 900, 0.125, 2],
    ]
    assert numbers(workbook(notes=[["read me"]], data=rows)).tolist() == EXPECTED
    both = workbook(first=rows, second=rows[:-1])
    assert numbers(both, sheet="second").tolist() == EXPECTED[:1]
    with pytest.raises(InputError, match="--sheet"):
        numbers(both)
    with pytest.raises(InputError, match="Did you mean 'second'"):
        numbers(both, sheet="secnd")


def test_names_that_differ_in_case_stay_distinct():
    path = write("t.csv", "f (mm/rev),F (N),speed,Speed\n1,2,3,4\n")
    assert numbers(path, ["F", "f"]).tolist() == [[2, 1]]
    with pytest.raises(InputError, match=r"could be column 3 .* and 4"):
        numbers(path, ["SPEED"])
    with pytest.raises(InputError, match="both mean"):
        numbers(write("t.csv", "f,g\n1,2\n"), ["F", "f"])


def test_missing_values_are_nan():
    assert np.isnan(numbers(write("t.csv", PLAIN + "3,,n/a,-\n4,1\n"))[2:]).sum() == 5


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("speed;feed;Ra\n1,200;1;2\n", "row 2, column 'speed': '1,200' may be 1200 or 1.2"),
        ("speed;feed;Ra\n1;0,5;2\n1;0.5;2\n1;1.500;2", "row 4, column 'feed'"),
        (PLAIN.replace("0.125", "0.1 mm"), r"row 3, column 'Feed \(mm/rev\)'"),
        (PLAIN.replace("0.125", "inf"), "not a number"),
        (PLAIN.replace("0.25", "0,25"), "row 2 has 5 cells"),
        (FORMS["spaces"].replace("0.25", ""), "row 2 has 3 cells"),
        (PLAIN.replace("1200", '"1200') + "3,1,1,1\n", "row 2: a quotation mark"),
        ("speed,feed,Ra,Ra\n1,2,3,4\n", "could be column"),
        ("speed,feed,Ra\n", "no rows"),
        ("", "is empty"),
        ("PK\x03\x04 and no more", "not a readable xlsx"),
    ],
)
def test_what_is_unclear_is_refused_with_its_place(text, message):
    with pytest.raises(InputError, match=message):
        numbers(write("t.csv", text))


def test_the_decimal_mark_can_be_given():
    assert numbers(write("t.csv", "speed;feed;Ra\n1,200;1;2\n"), decimal=",")[0, 0] == 1.2


@pytest.mark.parametrize(
    "text", ["1,2,3\n" * (reader.MAX_ROWS + 100), "1," * 3000 + "1"], ids=["rows", "columns"]
)
def test_limits(text):
    with pytest.raises(InputError, match="limit of"):
        numbers(write("t.csv", "speed,feed,Ra\n" + text))
