from pathlib import Path

import pytest

from cutexp import InputError
from cutexp.tables.appending import append_rows
from tests.tables.sheets import NAMES, TRIALS, save

ROW = {"Speed": 120.0, "Feed": 1.125}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize(
    ("above", "added", "below"),
    [
        ("Feed,Ra (µm),Speed\n0.1,2,90\n", "1.125,,120\n", ""),
        ("Feed,Ra (µm),Speed\n", "1.125,,120\n", ""),
        ("Speed;Feed;Ra (µm)\r\n90;0,1;2", "\r\n120;1,1250;\r\n", ""),
        ("sep=;\nSpeed;Feed;Ra (µm)\n90;0.1;2\n", "120;1.1250;\n", ";;\n"),
        ('Speed,Feed,Ra (µm)\n90,"0,1",2\n', '120,"1,1250",\n', ""),
        ("Speed Feed Ra (µm)\n90 0.1 2\n", "120 1.125 -\n", ""),
        (
            "Speed\tFeed\tRa (µm)\n90\t0.1 mm\t2\n80\t1 mm\t3\n",
            "120\t1.125 mm\t\n",
            "\nMean\t0.1\t2\n",
        ),
        ('Speed,Feed,Ra (µm),Note\n90,0.1,2,"a\nb"\n', "120,1.125,,\n", "Cut dry\n"),
    ],
)
def test_rows_are_added_in_the_form_of_the_file(above, added, below, encoding):
    path = Path("t.csv")
    path.write_bytes((above + below).encode(encoding))
    append_rows(path, NAMES, [ROW])
    assert path.read_bytes() == (above + added + below).encode(encoding)


def test_what_cannot_be_added_leaves_the_file_alone():
    path, content = Path("t.csv"), "Speed,Feed,Ra (µm),Tool\n90,0.1,2,a\n".encode("cp1252")
    path.write_bytes(content)
    with pytest.raises(InputError, match="has no 'Ж'"):
        append_rows(path, NAMES, [ROW | {"Tool": "Ж"}])
    assert path.read_bytes() == content
    with pytest.raises(InputError, match="is a workbook"):
        append_rows(save([NAMES, *TRIALS], "xlsx"), NAMES, [ROW])
