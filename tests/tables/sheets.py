"""Writes one layout as each kind of file."""

import csv
import itertools
import zipfile
from pathlib import Path
from xml.sax.saxutils import escape

import numpy as np
import openpyxl

from cutexp.tables.reader import read_table
from cutexp.tables.repeats import readings

CASES = Path(__file__).parent / "cases"
NAMES = ["Speed", "Feed", "Ra"]
UP, LEFT = "<merged with the cell above>", "<merged with the cell to the left>"
KINDS = ["xlsx", "ods", "csv"]

SETTINGS = list(itertools.product([100, 150, 220], [0.1, 0.16, 0.25]))
RA = [1.21, 2.07, 3.94, 1.02, 1.88, 3.41, 0.93, 1.64, 3.12]
TRIALS = [[*setting, ra] for setting, ra in zip(SETTINGS, RA, strict=True)]
NUMBERED = [[run, *trial] for run, trial in enumerate(TRIALS, 1)]
REPEATED = [[*trial, round(trial[2] * 1.04, 2), round(trial[2] - 0.07, 2)] for trial in TRIALS]


def read(path, names=NAMES, **options):
    """The table, and its numbers with the last name's repeats side by side."""
    table = read_table(Path(path), names, **options)
    settings = [table.numbers(column) for column in table.find_all(names[:-1])]
    return table, np.column_stack([*settings, readings(table, names[-1]).values]).tolist()


def save(rows, kind):
    path = Path(f"t.{kind}")
    {"xlsx": _xlsx, "ods": _ods, "csv": _csv}[kind](rows, path)
    return path


def _shown(cell):
    return "" if cell in (UP, LEFT, None) else cell


def _spans(rows, row, column):
    """How many rows and columns a cell covers."""
    if rows[row][column] in (UP, LEFT):
        return 1, 1
    below = (cells[column : column + 1] for cells in rows[row + 1 :])
    down = len(list(itertools.takewhile([UP].__eq__, below)))
    return 1 + down, 1 + len(
        list(itertools.takewhile(lambda c: c == LEFT, rows[row][column + 1 :]))
    )


def _csv(rows, path):
    width = max(map(len, rows))
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([*map(_shown, row), *[""] * (width - len(row))] for row in rows)


def _xlsx(rows, path):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append([None if _shown(cell) == "" else cell for cell in row])
    for row, cells in enumerate(rows):
        for column in range(len(cells)):
            down, across = _spans(rows, row, column)
            if down * across > 1:
                book.active.merge_cells(None, row + 1, column + 1, row + down, column + across)
    book.save(path)


def _ods(rows, path):
    def cell(row, column):
        value = rows[row][column]
        if value in (UP, LEFT):
            return "<table:covered-table-cell/>"
        if value in ("", None):
            return "<table:table-cell/>"
        down, across = _spans(rows, row, column)
        kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
        return (
            f'<table:table-cell office:value-type={kind} table:number-rows-spanned="{down}" '
            f'table:number-columns-spanned="{across}"><text:p>{escape(str(value))}</text:p>'
            "</table:table-cell>"
        )

    lines = (
        "".join(cell(row, column) for column in range(len(cells))) or "<table:table-cell/>"
        for row, cells in enumerate(rows)
    )
    ods_of("".join(f"<table:table-row>{line}</table:table-row>" for line in lines), path)


def ods_of(rows_as_xml, path):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Trials">{rows_as_xml}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return path
