"""Reads a run sheet as it is filled in so far."""

import re
from dataclasses import dataclass, replace

import numpy as np

from cutexp.algorithms.bayes.beliefs import LEAST_RESULTS, Trials
from cutexp.errors import InputError
from cutexp.files.plain import for_spreadsheet
from cutexp.planning.designs import MAX_RUNS
from cutexp.planning.dials import DialledSpace
from cutexp.planning.run_sheet import FAILED, RUN
from cutexp.problems.baseline import variable_values
from cutexp.problems.problem import Problem
from cutexp.support.arrays import Flags, Floats
from cutexp.support.wording import figure, listed, with_unit
from cutexp.tables.frames import TableSource, as_table
from cutexp.tables.numbers import Mark, is_missing
from cutexp.tables.repeats import readings
from cutexp.tables.table import Cell, Table
from cutexp.tables.units import spelling

_NOT_FAILED = {"0", "no", "n", "false", "ok", "okay", "good", "fine", "pass", "passed", "done"}
_FAILURE = re.compile(r"(tool )?(fail(ed|ure)?|chatter|broken?|breakage)( tool)?", re.IGNORECASE)
DIAL_MISMATCH = 0.02


@dataclass(frozen=True)
class FilledSheet:
    table: Table
    trials: Trials  # the rows with a result; repeats side by side are trials of their own
    lines: list[int]  # each trial's row in the file
    pending: Floats  # the settings of the rows without a result
    next_run: int

    @property
    def cuts(self) -> int:
        return len(set(self.lines))

    def lacking(self, problem: Problem) -> list[str]:
        """The responses that have too few results for a model."""
        results = np.isfinite(self.trials.responses).sum(axis=0)
        return np.array(problem.outputs)[results < LEAST_RESULTS].tolist()


def open_sheet(
    problem: Problem, source: TableSource, sheet: str | None = None, decimal: Mark | None = None
) -> Table:
    if not problem.outputs:
        raise InputError(
            f"{problem.name} measures nothing, so trials have nothing to teach. Name the sheet's "
            "columns of results in its file, as in `measured: {Ra: {unit: µm}}`, or use `solve`."
        )
    wanted = [*problem.variables, *problem.outputs]
    table = as_table(source, wanted, sheet, decimal, may_be_empty=True)
    if len(table.rows) > MAX_RUNS:
        raise InputError(
            f"{table.source} has more than {MAX_RUNS:,} trials. Use `fit` for so many."
        )
    return table


def read_sheet(space: DialledSpace, table: Table) -> FilledSheet:
    problem, table = space.problem, _with_own_labels(space.problem, table)
    values, (table, failed) = variable_values(problem, table), _without_failures(problem, table)
    measured = [readings(table, name) for name in problem.outputs]
    _check_units(problem, table, [one.unit for one in measured])
    repeats = max(one.values.shape[1] for one in measured)
    responses = np.full((len(values), repeats, len(measured)), np.nan)
    for at, one in enumerate(measured):
        responses[:, : one.values.shape[1], at] = one.values
    results = np.asarray(np.isfinite(responses).any(axis=2))
    results[:, 0] |= failed
    done, complete = results.any(axis=1), np.asarray(np.isfinite(values).all(axis=1))
    for row in np.flatnonzero(done & ~complete).tolist():
        column = table.find_all(problem.variables)[np.isnan(values[row]).argmax()]
        raise InputError(f"{table.place(row, column)}: the row has a result, but this is empty.")
    _check_settings(space, table, values, complete)
    rows = results.nonzero()[0]
    trials = Trials(values[rows], responses[results], failed[rows])
    lines = [table.lines[row] for row in rows]
    return FilledSheet(table, trials, lines, values[complete & ~done], _next_run(table))


def _with_own_labels(problem: Problem, table: Table) -> Table:
    """A choice such as `-6° rake` is written with an apostrophe, so that it stays text."""
    labels = [label for one in problem.spec.variables.values() for label in one.labels or ()]
    own: dict[Cell, Cell] = {for_spreadsheet(label): label for label in labels}
    return replace(table, rows=[[own.get(cell, cell) for cell in row] for row in table.rows])


def _without_failures(problem: Problem, table: Table) -> tuple[Table, Flags]:
    """What a failed cut measured says nothing of a sound one, so it is left out."""
    settings = table.find_all(problem.variables)
    marks = [at for at in table.matches(FAILED) if at not in settings]
    results = [at for name in problem.outputs for at in table.matches(name)]
    words = [at for at in (*results, *table.matches("status")) if at not in settings]
    failed = np.zeros(len(table.rows), bool)
    for column in marks:
        texts = table.texts(column)
        failed |= np.array([not (is_missing(t) or t.lower() in _NOT_FAILED) for t in texts], bool)
    for column in words:
        failed |= np.array([bool(_FAILURE.fullmatch(text)) for text in table.texts(column)], bool)
    rows = [
        [cell if at in settings else "" for at, cell in enumerate(row)] if lost else row
        for row, lost in zip(table.rows, failed, strict=True)
    ]
    return replace(table, rows=rows), failed


def _check_units(problem: Problem, table: Table, measured: list[str]) -> None:
    given = [table.units[at] for at in table.find_all(problem.variables)] + measured
    for name, unit in zip((*problem.variables, *problem.outputs), given, strict=True):
        own = problem.spec.unit_of(name)
        if unit and own and spelling(unit) != spelling(own):
            table.warn(
                f"{table.source}: '{name}' is in {unit} there, but in {own} in the problem. "
                "Its numbers were not converted."
            )


def _check_settings(space: DialledSpace, table: Table, values: Floats, complete: Flags) -> None:
    problem, lines = space.problem, np.array(table.lines, np.int64).astype(str)
    low, high = problem.bounds(values)
    outside = (np.maximum(low - values, values - high) > 1e-9 * np.abs(values)) & complete[:, None]
    for at in np.flatnonzero(outside.any(axis=0)):
        table.warn(
            f"{table.source}: {problem.variables[at]} lies outside its range in row "
            f"{listed(lines[outside[:, at]].tolist())}. It was taken as it stands."
        )
    for (title, dial), own in zip(space.dials.items(), space.readings(values).T, strict=True):
        found = table.matches(with_unit(title, dial.unit))
        try:
            typed = table.numbers(found[0]) if len(found) == 1 else own
        except InputError:  # the column is only for the operator to read
            continue
        for row in np.flatnonzero(np.abs(typed - own) > DIAL_MISMATCH * np.abs(own))[:1]:
            table.warn(
                f"{table.place(row, found[0])}: {figure(typed[row])} does not follow from the "
                f"settings, which give {figure(own[row])}. Only {listed(problem.variables)} count: "
                "enter what was cut there."
            )


def _next_run(table: Table) -> int:
    numbered = [text for at in table.matches(RUN) for text in table.texts(at)]
    runs = [int(text) for text in numbered if text.isdecimal() and len(text) < 10]
    return max([len(table.rows), *runs]) + 1
