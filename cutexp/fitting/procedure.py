"""The steps of a fit, from a table to models."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from cutexp.errors import InputError
from cutexp.fitting.observations import Observations
from cutexp.fitting.problem_file import fitted_sections, outline
from cutexp.fitting.region import Region
from cutexp.fitting.request import Aims, Request
from cutexp.fitting.response import ResponseFit, Validation
from cutexp.fitting.result import Fit
from cutexp.fitting.selection import MODELS, REGRESSIONS, Contest
from cutexp.fitting.trials import Trials, fit_to_learn_from, take_columns
from cutexp.problems.loading import build_problem
from cutexp.support.wording import listed
from cutexp.tables.table import Table


def fit_table(
    table: Table,
    request: Request,
    name: str,
    validation: Table | None = None,
    working: Callable[[str], None] = lambda _: None,
) -> Fit:
    """Cautions on the table are logged as they arise; the others are left to the caller."""
    aims, source = request.aims(table), Path(table.source).name
    for one in request.filters:
        table = one.apply(table)
    asked = take_columns(table, request.inputs, aims.responses, request.categories, request.repeats)
    trials = fit_to_learn_from(asked, table)
    chosen_rows = f", where {listed(list(map(str, request.filters)))}" if request.where else ""
    constants = _constants(asked, trials, aims)
    content = outline(name, source + chosen_rows, trials, aims, constants)
    content |= {"extrapolate": True} if request.extrapolate else {}
    # A mistake shows before the slow part.
    build_problem(content)
    request.check_own(aims, trials)
    held_back = _held_back(validation, request, aims, trials) if validation else None
    region, fits = Region(trials), []
    for caution in region.cautions:
        table.warn(caution)
    for at, column in enumerate(trials.responses):
        own = aims.own.get(column.name, "")
        fit = fit_response(region, at, request.model, request.seed, working, own, request.start)
        fits.append(_validated(fit, held_back, at) if held_back else fit)
    cautions = [caution.replace(table.source, source) for caution in table.cautions]
    if request.where:
        cautions.append(f"The models hold only{chosen_rows.removeprefix(',')}.")
    return Fit(content | fitted_sections(fits, cautions), source, fits)


def fit_response(
    region: Region,
    at: int,
    model: str | None = None,
    seed: int = 0,
    working: Callable[[str], None] = lambda _: None,
    own: str = "",
    starts: Mapping[str, float] | None = None,
) -> ResponseFit:
    trials, column = region.trials, region.trials.responses[at]
    rows, measured = trials.readings_of(at)
    marked = trials.marked(trials.settings)[rows]
    data, groups = Observations.of(trials.names, marked, measured, trials.categories)
    contest = Contest(data, groups, measured, seed, trials.marked(region.probes), own, starts or {})
    models = [model] if model and (own or model != "own") else MODELS
    # Small matrices gain nothing from threads, and their number would change the last digits.
    with threadpool_limits(1):
        candidates = contest.candidates(models, lambda m: working(f"Fitting {column.name}: {m}"))
    if own and "own" in models and not any(one.model == "own" for one in candidates):
        raise InputError(
            f"--formula: the fit to '{column.header}' is not finite all over the tried region. "
            "Give its constants a --start."
        )
    if not candidates:
        logs = model in REGRESSIONS and REGRESSIONS[model].log_response
        need = " A model in logarithms needs values above 0." if logs else ""
        raise InputError(f"No model could be fitted to '{column.header}'.{need}")
    return ResponseFit(column, region, rows, contest, candidates)


def _constants(asked: Trials, trials: Trials, aims: Aims) -> dict[str, float]:
    """An input that never varied may still stand in a formula, such as the removal rate's."""
    formulas = " ".join([*aims.limits, *(goal.formula for goal in aims.goals.values())])
    used = set(re.findall(r"\w+", formulas)) - {column.name for column in trials.inputs}
    values = zip(asked.inputs, asked.settings[0].tolist(), strict=True)
    return {one.name: value for one, value in values if one.name in used and not one.labels}


def _held_back(table: Table, request: Request, aims: Aims, trials: Trials) -> Trials:
    for one in request.filters:
        table = one.apply(table) if table.has(one.column) else table
    repeats = {name: own for name, own in request.repeats.items() if not table.has(name)}
    inputs, labels = zip(*((one.asked, one.labels) for one in trials.inputs), strict=True)
    return take_columns(table, inputs, aims.responses, (), repeats, labels)


def _validated(fit: ResponseFit, held_back: Trials, at: int) -> ResponseFit:
    rows, measured = held_back.readings_of(at)
    settings, tried = held_back.settings[rows], fit.region.trials.settings
    inside = np.all((tried.min(axis=0) <= settings) & (settings <= tried.max(axis=0)), axis=1)
    lines = [held_back.lines[row] for row in rows]
    return replace(fit, validation=Validation(measured, fit.predict(settings), inside, lines))
