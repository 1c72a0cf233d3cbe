"""The one reader from a table to trials: choices, units, replicates, failed and pending rows."""

import re
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from cutexp.errors import InputError, suggest
from cutexp.expressions.fields import number_text
from cutexp.files.plain import for_spreadsheet
from cutexp.shop.units import column_in_unit
from cutexp.support.arrays import Flags, Floats
from cutexp.support.wording import listed
from cutexp.tables.numbers import is_missing
from cutexp.tables.repeats import possible_columns, readings
from cutexp.tables.table import NotANumberError, Table
from cutexp.tables.units import is_unit, spelling
from cutexp.trials.nuisances import NO, read_nuisances
from cutexp.trials.trials import Column, Trials

FAILED = "failed"
_NOT_FAILED = {*NO, "ok", "okay", "good", "fine", "pass", "passed", "done"}
_FAILURE = re.compile(r"(tool )?(fail(ed|ure)?|chatter|broken?|breakage)( tool)?", re.IGNORECASE)

Repeats = Mapping[str, Sequence[str]]


def read_trials(
    table: Table,
    inputs: Sequence[Column],
    responses: Sequence[Column] = (),
    repeats: Repeats | None = None,
    known_choices_only: bool = True,
    block: str | None = None,
) -> Trials:
    """Every row of the table, with NaN for an empty cell. Numbers come in each column's unit.

    A response without a unit takes the table's.
    """
    repeats = repeats or {}
    plain = [one.asked for one in responses if one.asked not in repeats]
    plain = [name for name in plain if len(table.matches(name)) == 1]
    found = table.find_all([*(one.asked for one in inputs), *plain])[: len(inputs)]
    settings = [
        _codes(table, at, one.labels, known_choices_only)
        if one.labels
        else _converted(table, table.numbers(at), table.units[at], one)
        for one, at in zip(inputs, found, strict=True)
    ]
    results = [at for one in responses for at in _result_columns(table, one.asked, repeats)]
    table, failed = _without_failures(table, found, results)
    taken = [readings(table, one.asked, repeats.get(one.asked, ())) for one in responses]
    most = max((one.values.shape[1] for one in taken), default=1)
    measured = np.full((len(table.rows), most, len(taken)), np.nan)
    for at, (column, one) in enumerate(zip(responses, taken, strict=True)):
        measured[:, : one.values.shape[1], at] = _converted(table, one.values, one.unit, column)
    kept = np.asarray(np.isfinite(measured).any(axis=2))
    kept[:, 0] |= ~kept.any(axis=1)
    rows = kept.nonzero()[0]
    described = [
        replace(column, header=one.header, unit=column.unit or one.unit)
        for column, one in zip(responses, taken, strict=True)
    ]
    values, lines = np.column_stack(settings)[rows], np.array(table.lines, np.int64)[rows]
    trials = Trials(list(inputs), described, values, measured[kept], failed[rows], lines)
    nuisances = read_nuisances(table, [*found, *results], block) if responses else {}
    return replace(trials, nuisances={name: own[rows] for name, own in nuisances.items()})


def found_inputs(table: Table, names: Sequence[str], categories: Collection[str]) -> list[Column]:
    """The inputs as the table has them. A column of words is a category without being declared."""
    found, columns = table.find_all(names), []
    declared = dict(zip(table.find_all(list(categories)), categories, strict=True))
    for at in declared.keys() - found:
        raise InputError(f"--categories {declared[at]}: name it among the --inputs too.")
    for name, at in zip(names, found, strict=True):
        column = replace(Column.named(name), header=table.headers[at], unit=table.units[at])
        if at in declared or table.is_text(at):
            column = replace(column, labels=_labels(table, at))
            if at not in declared:
                _check_guessed_category(table, at, column)
        else:
            try:
                table.numbers(at)
            except NotANumberError as error:
                raise InputError(f"{error} If it names a choice, add --categories.") from None
        columns.append(column)
    return columns


def _check_guessed_category(table: Table, at: int, column: Column) -> None:
    """Words among numbers, or on them, are as likely to be a slip as a choice."""
    if any(character.isdigit() for label in column.labels for character in label[:2]):
        table.warn(
            f"{table.source}: '{column.header}' was taken as a category, with the choices "
            f"{listed([repr(label) for label in column.labels])}. If these are amounts, write "
            "each as a plain number."
        )


def in_tables_unit(table: Table, at: int, values: list[float], column: Column) -> list[float]:
    """Values of `column`, as they must be written into the table's column `at`."""
    zero, one = _converted(table, np.array([0.0, 1.0]), table.units[at], column)
    if (zero, one) == (0, 1):
        return values
    return [float(f"{(value - zero) / (one - zero):.6g}") for value in values]


def _converted(table: Table, values: Floats, unit: str, column: Column) -> Floats:
    if not unit or not column.unit or spelling(unit) == spelling(column.unit):
        return values
    try:
        return column_in_unit(values, unit, column.unit, f"{table.source}, '{column.asked}'")
    except InputError as error:
        if is_unit(unit):
            raise InputError(f"{error} Write its unit as {column.unit}, if it is that.") from None
    table.warn(f"{table.source}: '{column.asked}' was read as {column.unit}, not as '{unit}'.")
    return values


def _result_columns(table: Table, name: str, repeats: Repeats) -> list[int]:
    return table.find_all(repeats[name]) if repeats.get(name) else possible_columns(table, name)


def _without_failures(table: Table, settings: list[int], results: list[int]) -> tuple[Table, Flags]:
    """What a failed cut measured says nothing of a sound one, so it is left out."""
    failed = np.zeros(len(table.rows), np.bool_)
    for column in set(table.matches(FAILED)) - {*settings, *results}:
        texts = table.texts(column)
        failed |= np.array([not (is_missing(t) or t.lower() in _NOT_FAILED) for t in texts], bool)
    for column in {*results, *table.matches("status")} - {*settings}:
        failed |= np.array([bool(_FAILURE.fullmatch(text)) for text in table.texts(column)], bool)
    if not failed.any():
        return table, failed
    rows = [
        ["" if at in results else cell for at, cell in enumerate(row)] if lost else row
        for row, lost in zip(table.rows, failed, strict=True)
    ]
    return replace(table, rows=rows), failed


def _choice_texts(table: Table, at: int) -> list[str]:
    """Each row's choice, and "" where it has none. "none" is a coolant, or a coating."""
    cells = [" ".join(text.split()) for text in table.texts(at)]
    if not any(text.lower() == "none" for text in cells):
        with suppress(InputError):
            return ["" if np.isnan(value) else number_text(value) for value in table.numbers(at)]
    return ["" if is_missing(text) and text.lower() != "none" else text for text in cells]


def _labels(table: Table, at: int) -> list[str]:
    spellings = list(dict.fromkeys(filter(None, _choice_texts(table, at))))
    with suppress(ValueError):
        spellings = sorted(spellings, key=float)
    labels: dict[str, str] = {}
    for one in spellings:
        labels.setdefault(_folded(one), one)
    if merged := [f"'{one}'" for one in spellings if labels[_folded(one)] != one]:
        table.warn(
            f"{table.source}: in '{table.headers[at]}', {listed(merged)} counted as the choice "
            "that differs from it only in capitals."
        )
    return list(labels.values())


def _codes(table: Table, at: int, labels: Sequence[str], known_only: bool) -> Floats:
    """Each row's place among the labels. A sheet holds `-6° rake` with an apostrophe before it."""
    forms = (_folded, for_spreadsheet, str)
    known = {form(label): code for form in forms for code, label in enumerate(labels)}
    codes, new = np.full(len(table.rows), np.nan), []
    for row, (cell, text) in enumerate(zip(table.texts(at), _choice_texts(table, at), strict=True)):
        codes[row] = next(
            (known[one] for one in (cell, text, _folded(text)) if one in known), np.nan
        )
        if text and np.isnan(codes[row]):
            if known_only:
                hint = suggest(cell, labels)
                raise InputError(f"{table.place(row, at)}: '{cell}' is not a choice. {hint}")
            new.append(f"'{text}'")
    if new:
        unknown = listed(list(dict.fromkeys(new)))
        table.warn(f"{table.source}: no trial has {unknown} as its '{table.headers[at]}'.")
    return codes


def _folded(label: str) -> str:
    """Single letters stay apart, since `a` and `A` may well be two codes."""
    return label.casefold() if len(label) > 1 else label
