"""A response that was measured several times, with its readings side by side."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cutexp.errors import InputError
from cutexp.support.arrays import Floats
from cutexp.tables.table import Table, simplified, split_unit


@dataclass(frozen=True)
class Readings:
    header: str
    unit: str
    columns: list[int]
    values: Floats  # a row for each of the table's and a column a repeat; NaN where missing


def readings(table: Table, name: str, repeats: Sequence[str] = ()) -> Readings:
    """The column `name`, or else its repeats: those given, or those that the header shows."""
    columns = table.find_all(repeats) if repeats else [] if table.has(name) else _found(table, name)
    columns = columns or table.find_all([name])
    units = {table.units[column] for column in columns} - {""}
    if len(units) > 1:
        raise InputError(f"{table.source}: the repeats of '{name}' differ in unit.")
    unit = units.pop() if units else ""
    header = table.headers[columns[0]] if len(columns) == 1 else name
    return Readings(header, unit, columns, np.column_stack(list(map(table.numbers, columns))))


def _found(table: Table, name: str) -> list[int]:
    numbered = re.compile(rf"{re.escape(simplified(name))}\d+", re.IGNORECASE)
    names = [simplified(split_unit(header)[0]) for header in table.headers]
    columns = [column for column, one in enumerate(names) if numbered.fullmatch(one)]
    if len(columns) < 2:
        return []
    listed = ", ".join(f"'{table.headers[column]}'" for column in columns)
    table.warn(f"{table.source}: {listed} were taken as repeats of '{name}'.")
    return columns
