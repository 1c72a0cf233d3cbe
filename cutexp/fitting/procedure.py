"""The steps of a fit, from a table to models."""

import re
from collections.abc import Callable
from pathlib import Path

import numpy as np

from cutexp.errors import InputError
from cutexp.fitting.problem_file import outline
from cutexp.fitting.request import TERMS, FitRequest, Resolved
from cutexp.fitting.result import Fit
from cutexp.fitting.summary import ReportedFit, Validation
from cutexp.models.region import MAX_INPUTS, Region
from cutexp.models.response import ResponseFit, fit_response
from cutexp.models.sections import fitted_sections
from cutexp.problems.loading import build_problem
from cutexp.support.wording import counted, listed
from cutexp.tables.table import Table
from cutexp.trials.reading import found_inputs, read_trials
from cutexp.trials.trials import Column, Trials

MAX_CHOICES = 40  # of all categories together
LARGEST = 1e100  # squares of larger numbers overflow


def fit_table(
    table: Table,
    request: FitRequest,
    name: str,
    validation: Table | None = None,
    working: Callable[[str], None] = lambda _: None,
) -> Fit:
    """Cautions on the table are logged as they arise; the others are left to the caller."""
    resolved, source = request.resolved(table), Path(table.source).name
    for one in request.filters:
        table = one.apply(table)
    table = _with_settings(table, request.factors(table))
    inputs = found_inputs(table, request.factors(table), request.categories)
    responses = [Column.named(one) for one in resolved.responses]
    everything = read_trials(table, inputs, responses, request.repeats, block=request.block)
    asked = _made(table, everything)
    trials = asked.varied()
    _check(asked, trials, table)
    chosen_rows = f", where {listed(list(map(str, request.filters)))}" if request.where else ""
    content = outline(
        name, source + chosen_rows, trials, resolved, _constants(asked, trials, resolved)
    )
    content |= {"extrapolate": True} if request.extrapolate else {}
    # A mistake shows before the slow part.
    build_problem(content)
    request.check_own(resolved, trials)
    held_back = _held_back(validation, request, trials) if validation else None
    region, fits = Region(trials.sound), []
    for caution in region.cautions:
        table.warn(caution)
    for at, column in enumerate(trials.responses):
        own = resolved.own.get(column.name, "")
        fit = fit_response(
            region,
            at,
            request.model or TERMS[request.terms],
            request.seed,
            working,
            own,
            request.start,
            everything,
        )
        fits.append(
            ReportedFit(
                **vars(fit), validation=_validation(fit, held_back, at) if held_back else None
            )
        )
    cautions = [caution.replace(table.source, source) for caution in table.cautions]
    if request.where:
        cautions.append(f"The models hold only{chosen_rows.removeprefix(',')}.")
    sections = fitted_sections(
        fits, trials, [*cautions, *(one for f in fits for one in f.cautions)]
    )
    sections["tried"] = {"cautions": [], "region": region.limits} | sections["tried"]
    return Fit(content | sections, source, fits, request.terms)


def _with_settings(table: Table, inputs: list[str]) -> Table:
    """Without the rows that lack an input, lest a label under another make that a category."""
    empty = [
        [np.nan if not text else 0 for text in table.texts(at)] for at in table.find_all(inputs)
    ]
    return table.only(table.complete_rows(np.array(empty, np.float64).T).tolist())


def _made(table: Table, trials: Trials) -> Trials:
    """The rows with all their settings, and with a result or a failure. The others are counted."""
    made = np.where(trials.has_result | trials.failed, 0, np.nan)
    lines, first = np.unique(trials.lines, return_index=True)
    complete = lines[table.complete_rows(np.column_stack((trials.settings, made))[first])]
    trials = trials.only(np.isin(trials.lines, complete))
    if not len(trials.sound):
        raise InputError(
            f"{table.source}: every cut is marked as failed, so there is nothing to fit."
        )
    if failed := trials.lines[trials.failed].astype(str).tolist():
        cuts = counted(len(failed), "cut")
        table.warn(f"{table.source}: {cuts} failed, and gave no readings (row {listed(failed)}).")
    return trials


def _check(asked: Trials, trials: Trials, table: Table) -> None:
    """Refuses trials that nothing can be learnt from, and names the inputs that never vary."""
    source, sound, columns = table.source, trials.sound, (*trials.inputs, *trials.responses)
    names = [column.name for column in (*asked.inputs, *asked.responses)]
    for name in (one for one in names if names.count(one) > 1):
        raise InputError(f"{source}: two columns would be named '{name}'. Rename one.")
    if len(asked.inputs) > MAX_INPUTS:
        raise InputError(f"{len(asked.inputs)} inputs pass the limit of {MAX_INPUTS}.")
    if (count := sum(len(column.labels) for column in trials.inputs)) > MAX_CHOICES:
        most = max(trials.inputs, key=lambda column: len(column.labels))
        raise InputError(
            f"{source}: {count:,} choices pass the limit of {MAX_CHOICES}. '{most.header}' has "
            f"{len(most.labels):,} different values: is it a setting?"
        )
    for measured in np.isfinite(sound.measured).T:
        if not (region := Region(sound.only(measured))).has_enough_trials:
            raise InputError(
                f"{source} has too few runs: {len(np.unique(region.trials.settings, axis=0))} "
                f"different setting(s), where a model of these inputs needs at least "
                f"{region.least_settings}."
            )
    for column, values in zip(columns, (*sound.settings.T, *sound.measured.T), strict=True):
        if np.nanmin(values) == np.nanmax(values):
            raise InputError(
                f"{source}: '{column.header}' is the same in every row, so there is nothing to fit."
            )
        if not 1 / LARGEST < np.nanmax(np.abs(values)) < LARGEST:
            raise InputError(f"{source}: '{column.header}' is too large or small. Change its unit.")
    for column, value in zip(asked.inputs, asked.sound.settings[0], strict=True):
        if all(column.name != one.name for one in trials.inputs):
            shown = column.text(value)
            table.warn(f"'{column.header}' is {shown} in every row, and is left out of the inputs.")


def _constants(asked: Trials, trials: Trials, resolved: Resolved) -> dict[str, float]:
    """An input that never varied may still stand in a formula, such as the removal rate's."""
    formulas = " ".join([*resolved.limits, *(one.formula for one in resolved.objectives.values())])
    used = set(re.findall(r"\w+", formulas)) - {column.name for column in trials.inputs}
    values = zip(asked.inputs, asked.sound.settings[0].tolist(), strict=True)
    return {one.name: value for one, value in values if one.name in used and not one.labels}


def _held_back(table: Table, request: FitRequest, trials: Trials) -> Trials:
    for one in request.filters:
        table = one.apply(table) if table.has(one.column) else table
    repeats = {name: own for name, own in request.repeats.items() if not table.has(name)}
    found = read_trials(table, trials.inputs, trials.responses, repeats, known_choices_only=False)
    return _made(table, found)


def _validation(fit: ResponseFit, held_back: Trials, at: int) -> Validation:
    own, tried = held_back.only(np.isfinite(held_back.measured[:, at])), fit.region.trials.settings
    inside = (tried.min(axis=0) <= own.settings) & (own.settings <= tried.max(axis=0))
    return Validation(
        own.measured[:, at], fit.predict(own.settings), inside.all(1), own.lines.tolist()
    )
