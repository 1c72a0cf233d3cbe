"""A response that was measured several times, with its readings side by side."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cutexp.errors import InputError
from cutexp.support.arrays import Floats
from cutexp.support.wording import listed, with_unit
from cutexp.tables.names import label_after, numbered, split_unit
from cutexp.tables.table import Table
from cutexp.tables.units import may_be_unit, spelling
from cutexp.tables.vocabulary import may_be_summary_label, serial

MOST_APART = 2.0  # the ratio of two repeats, in the median


@dataclass(frozen=True)
class Readings:
    header: str
    unit: str
    columns: list[int]
    values: Floats  # a row for each of the table's and a column a repeat; NaN where missing


def readings(table: Table, name: str, repeats: Sequence[str] = ()) -> Readings:
    """The column `name`, or else its repeats: those given, or those that the header shows."""
    columns = table.find_all(repeats) if repeats else _found(table, name)
    stated = [table.units[column] for column in columns]
    units = {spelling(unit): unit for unit in stated if len(columns) == 1 or not serial(unit, True)}
    units.pop("", None)
    if len(units) > 1:
        raise InputError(
            f"{table.source}: the repeats of '{name}' differ in unit: {listed([*units.values()])}."
        )
    unit = next(iter(units.values()), "")
    header = (
        table.headers[columns[0]] if len(columns) == 1 else with_unit(split_unit(name)[0], unit)
    )
    return Readings(header, unit, columns, _values(table, columns))


def possible_columns(table: Table, name: str) -> list[int]:
    """Those that `name` may mean, or that may be its repeats. Empty if it names nothing."""
    return table.matches(name) or numbered(name, table.headers)


def _values(table: Table, columns: list[int]) -> Floats:
    return np.column_stack([table.numbers(column) for column in columns])


def _found(table: Table, name: str) -> list[int]:
    group = possible_columns(table, name)
    if len(group) < 2:
        columns = table.find_all([name])
        _warn_of_further_repeats(table, name, columns[0])
        return columns
    labels = {
        at: label_after(name, table.headers[at]) or split_unit(table.headers[at])[0] for at in group
    }
    columns = _in_series(labels) or _before_their_mean(table, labels) or _side_by_side(table, group)
    if not columns or not _are_alike(_values(table, columns)):
        headers = [split_unit(table.headers[at])[0] for at in group]
        if len(set(headers)) < len(headers):
            return table.find_all([name])
        raise InputError(
            f"{table.source}: '{name}' could be column {_quoted(table, group)}. Name one of them. "
            f'If they are repeats of one reading, give --repeats "{name}={",".join(headers)}".'
        )
    table.warn(f"{table.source}: {_quoted(table, columns)} were taken as repeats of '{name}'.")
    return columns


def _warn_of_further_repeats(table: Table, name: str, own: int) -> None:
    """`Ra` before `Ra2` and `Ra3` may be the first of three. Beside `Ra1` it is their mean."""
    further: list[int] = []
    for at in range(own + 1, len(table.headers)):
        header = table.headers[at]
        found = serial(label_after(name, header) or split_unit(header)[0], True)
        renamed = header == f"{table.headers[own]}.{at - own}"  # by pandas, where names repeat
        if not renamed and not (found and found[1] == at - own + 1):
            break
        further.append(at)
    if further:
        headers = ",".join(split_unit(table.headers[at])[0] for at in (own, *further))
        table.warn(
            f"{table.source}: '{name}' was read without {_quoted(table, further)}. "
            f'If they are repeats of one reading, give --repeats "{name}={headers}".'
        )


def _quoted(table: Table, columns: list[int]) -> str:
    return listed([f"'{table.headers[column]}'" for column in columns])


def _in_series(labels: dict[int, str]) -> list[int]:
    """The columns labelled 1, 2, 3... in one way. `1 min` and `2 min` are times, not repeats."""
    series = {at: found for at, label in labels.items() if (found := serial(label))}
    stems = {stem for stem, _ in series.values()}
    places = sorted(place for _, place in series.values())
    if len(stems) != 1 or len(places) < 2 or places != list(range(1, len(places) + 1)):
        return []
    timed = may_be_unit(stems.pop()) and all(labels[at][0].isdigit() for at in series)
    return [] if timed else list(series)


def _side_by_side(table: Table, group: list[int]) -> list[int]:
    """Neighbours under one and the same header."""
    same = len({table.headers[at] for at in group}) == 1 and not any(map(table.is_text, group))
    return group if same and group == list(range(group[0], group[-1] + 1)) else []


def _before_their_mean(table: Table, labels: dict[int, str]) -> list[int]:
    """In any language, columns that are followed by their own mean are repeats."""
    group = [at for at in labels if not table.is_text(at)]
    for count in range(2, len(group)):
        if any(may_be_summary_label(labels[at]) for at in group[:count]):
            break
        values, stated = _values(table, group[:count]), table.numbers(group[count])
        whole = ~np.isnan(values).any(axis=1) & ~np.isnan(stated)
        error = np.abs(values[whole].mean(axis=1) - stated[whole])
        if whole.sum() > 2 and error.max() < 0.1 * values[whole].std(axis=1).mean():
            return group[:count]
    return []


def _are_alike(values: Floats) -> bool:
    """Y1, Y2 and Y3 may be three different responses."""
    whole = np.abs(values[~np.isnan(values).any(axis=1)])
    if not len(whole):
        return True
    sizes = np.median(whole, axis=0)
    return bool(sizes.max() <= MOST_APART * sizes.min())
