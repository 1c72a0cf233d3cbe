"""The columns of a table of trials that a fit was asked for."""

import logging
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cutexp.errors import InputError
from cutexp.problems.formula import is_name, names_in, parse, parse_comparisons
from cutexp.support.arrays import Floats
from cutexp.tables.table import Table, split_unit

log = logging.getLogger(__name__)

MAX_INPUTS = 20
LEAST_SETTINGS = 6
SPARE_SETTINGS = 3  # beyond the inputs: for a constant, for one to hold out, and to see an error


@dataclass(frozen=True)
class Column:
    name: str  # in formulas
    asked: str  # as the user named it
    header: str
    unit: str


@dataclass(frozen=True)
class Trials:
    inputs: list[Column]
    responses: list[Column]
    settings: Floats  # a row a trial
    measured: Floats
    lines: list[int]

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.inputs]


def formula_name(asked: str) -> str:
    name = re.sub(r"\W+", "_", unicodedata.normalize("NFKC", split_unit(asked)[0])).strip("_")
    return next(
        one for one in (name, f"{name}_", f"x_{name}", "x") if (name and is_name(one)) or one == "x"
    )


def limited_responses(limits: Sequence[str], named: Sequence[str]) -> list[str]:
    """The names in `--limit` that are neither inputs nor objectives."""
    sides = [
        s
        for text in limits
        for link in parse_comparisons(text, "--limit")
        for s in (link.lesser, link.greater)
    ]
    used = dict.fromkeys(name for side in sides for name in names_in(parse(side, "--limit")))
    return [name for name in used if name not in map(formula_name, named)]


def take_columns(table: Table, inputs: Sequence[str], responses: Sequence[str]) -> Trials:
    asked = [*inputs, *responses]
    found = table.find_all(asked)
    columns = [
        Column(formula_name(name), name, table.headers[at], table.units[at])
        for name, at in zip(asked, found, strict=True)
    ]
    names = [column.name for column in columns]
    for column in columns:
        if names.count(column.name) > 1:
            raise InputError(
                f"{table.source}: two columns would be named '{column.name}'. Rename one."
            )
    values = np.column_stack([table.numbers(at) for at in found])
    rows, split = table.complete_rows(values), len(inputs)
    lines = [table.lines[row] for row in rows]
    return Trials(
        columns[:split], columns[split:], values[rows, :split], values[rows, split:], lines
    )


def fit_to_learn_from(trials: Trials, source: str) -> Trials:
    """The trials without inputs that never vary. Refuses those that nothing can be learnt from."""
    if len(trials.inputs) > MAX_INPUTS:
        raise InputError(f"{len(trials.inputs)} inputs pass the limit of {MAX_INPUTS}.")
    varying = np.ptp(trials.settings, axis=0) > 0
    distinct, needed = (
        len(np.unique(trials.settings, axis=0)),
        max(LEAST_SETTINGS, varying.sum() + SPARE_SETTINGS),
    )
    if distinct < needed:
        raise InputError(
            f"{source} has too few runs: {distinct} different setting(s), where a model of "
            f"{len(trials.inputs)} input(s) needs at least {needed}."
        )
    for column, measured in zip(trials.responses, trials.measured.T, strict=True):
        if np.ptp(measured) == 0:
            raise InputError(
                f"{source}: '{column.header}' is the same in every row, so there is nothing to fit."
            )
    for at in np.flatnonzero(~varying):
        header, value = trials.inputs[at].header, trials.settings[0, at]
        log.warning("'%s' is %g in every row, and is left out of the inputs.", header, value)
    kept = [column for column, varies in zip(trials.inputs, varying, strict=True) if varies]
    return Trials(
        kept, trials.responses, trials.settings[:, varying], trials.measured, trials.lines
    )
