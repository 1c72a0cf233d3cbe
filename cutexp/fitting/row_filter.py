"""Keeps the rows of a table that meet a condition, such as `material = C45` or `speed >= 100`."""

import operator
import re
from dataclasses import dataclass

import numpy as np

from cutexp.errors import InputError, suggest
from cutexp.support.arrays import Flags
from cutexp.tables.numbers import read_number
from cutexp.tables.table import Table

_CONDITION = re.compile(r"([^<>=!]+)(<=|>=|==|!=|=|<|>)([^<>=]+)")
_ORDERS = {"<=": operator.le, ">=": operator.ge, "<": operator.lt, ">": operator.gt}


@dataclass(frozen=True)
class RowFilter:
    column: str
    sign: str
    value: str

    @classmethod
    def parse(cls, text: str) -> "RowFilter":
        found = _CONDITION.fullmatch(text.replace("≤", "<=").replace("≥", ">="))
        if not found:
            raise InputError(
                f"--where {text}: write one comparison, such as 'material = C45' or "
                "'speed >= 100'. Repeat --where for more."
            )
        return cls(found[1].strip(), found[2], found[3].strip().strip("'\""))

    def __str__(self) -> str:
        return f"{self.column} {self.sign} {self.value}"

    def apply(self, table: Table) -> Table:
        (column,) = table.find_all([self.column])
        kept = np.flatnonzero(self._meets(table, column))
        if not len(kept):
            raise InputError(f"{table.source}: no row has {self}.")
        return table.only(kept.tolist())

    def _meets(self, table: Table, column: int) -> Flags:
        number = read_number(self.value, ".")
        if self.sign in _ORDERS:
            if number is None:
                raise InputError(f"--where {self}: '{self.value}' is not a number.")
            return _ORDERS[self.sign](table.numbers(column), number)
        texts = [" ".join(text.split()) for text in table.texts(column)]
        same = np.array([text.casefold() == self.value.casefold() for text in texts])
        if number is not None:
            readings = ((read_number(t, "."), read_number(t, ",")) for t in texts)
            same |= [number == (comma if point is None else point) for point, comma in readings]
        if not same.any():
            raise InputError(
                f"--where {self}: '{table.headers[column]}' is never '{self.value}'. "
                f"{suggest(self.value, dict.fromkeys(filter(None, texts)))}"
            )
        return ~same if self.sign == "!=" else same
