"""Reads a problem's run sheet as it is filled in so far."""

from collections import Counter

import numpy as np

from cutexp.errors import InputError
from cutexp.problems.problem import Problem
from cutexp.problems.schema import Dial
from cutexp.problems.space import snapped
from cutexp.support.arrays import Floats
from cutexp.support.wording import figure, listed, with_unit
from cutexp.tables.frames import TableSource, as_table
from cutexp.tables.names import simplified
from cutexp.tables.numbers import Mark
from cutexp.tables.table import Table
from cutexp.trials.reading import read_trials
from cutexp.trials.trials import Column, Trials

MAX_RUNS = 1_000
DIAL_MISMATCH = 0.02


def read_sheet(
    problem: Problem, source: TableSource, sheet: str | None = None, decimal: Mark | None = None
) -> tuple[Table, Trials]:
    if not problem.outputs:
        raise InputError(
            f"{problem.name} measures nothing, so trials have nothing to teach. Name the sheet's "
            "columns of results in its file, as in `measured: {Ra: {unit: µm}}`, or use `solve`."
        )
    names = (problem.variables, problem.outputs)
    table = as_table(source, [*names[0], *names[1]], sheet, decimal, may_be_empty=True)
    if len(table.rows) > MAX_RUNS:
        raise InputError(
            f"{table.source} has more than {MAX_RUNS:,} trials. Use `fit` for so many."
        )
    inputs, responses = ([Column.of(problem, name) for name in own] for own in names)
    trials = read_trials(table, inputs, responses)
    made = trials.made
    for row, at in np.argwhere(np.isnan(made.settings))[:1]:
        place = table.place(table.lines.index(made.lines[row]), table.find_all(names[0])[at])
        raise InputError(f"{place}: the row has a result, but this is empty.")
    _check_settings(problem, table, trials.only(np.unique(trials.lines, return_index=True)[1]))
    return table, trials.only(np.asarray(np.isfinite(trials.settings).all(axis=1)))


def sheet_dials(problem: Problem) -> dict[str, Dial]:
    """The set-up's dials that follow from the settings, by titles that no other column has."""
    derived = [
        (group, name, dial)
        for group, dials in problem.spec.setup.items()
        for name, dial in dials.items()
        if dial.formula not in problem.variables
        and not problem.evaluator.needs_outputs(dial.formula)
    ]
    names = [*problem.variables, *problem.outputs, *(name for _, name, _ in derived)]
    uses = Counter(simplified(name).casefold() for name in names)
    titles = (
        (name if uses[simplified(name).casefold()] == 1 else f"{group or 'set'} {name}", dial)
        for group, name, dial in derived
    )
    return {with_unit(title, dial.unit): dial for title, dial in titles}


def dial_readings(problem: Problem, values: Floats) -> dict[str, Floats]:
    """What each of `sheet_dials` reads at these values."""
    return {
        title: snapped(exact, dial.resolution)
        if dial.resolution
        else np.array([float(figure(value, 5)) for value in exact])
        for title, dial in sheet_dials(problem).items()
        for exact in problem.compute([dial.formula], values).T
    }


def _check_settings(problem: Problem, table: Table, rows: Trials) -> None:
    outside = problem.space.outside(rows.settings) > 1e-9
    for at in np.flatnonzero(outside.any(axis=0)):
        table.warn(
            f"{table.source}: {problem.variables[at]} lies outside its range in row "
            f"{listed(rows.lines[outside[:, at]].astype(str).tolist())}. It was taken as it stands."
        )
    for title, own in dial_readings(problem, rows.settings).items():
        found = table.matches(title)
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
