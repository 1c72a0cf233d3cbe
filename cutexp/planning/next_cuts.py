"""The next cuts to make, from a run sheet as it is filled in so far."""

import math
import os
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from numpy.random import Generator
from pydantic import BeforeValidator, Field

from cutexp.algorithms.bayes.posterior import Posterior
from cutexp.algorithms.bayes.proposing import TABU, Proposal, Proposer
from cutexp.errors import InputError
from cutexp.models.sections import with_models
from cutexp.models.selection import CANDIDATES, SYMBOLIC
from cutexp.planning.run_sheet import RUN, RunSheet
from cutexp.problems.fitted import FAILURE_CHANCE
from cutexp.problems.problem import Problem
from cutexp.solving.dialled_space import DialledSpace
from cutexp.solving.evaluating import RISK, prediction_columns
from cutexp.solving.narrowing import with_limits
from cutexp.solving.request import ProblemRequest, Texts
from cutexp.support.arrays import Floats
from cutexp.support.threads import one_thread
from cutexp.support.validation import Seed
from cutexp.support.wording import counted, figure, listed
from cutexp.tables.appending import append_rows
from cutexp.tables.table import Table
from cutexp.trials.reading import in_tables_unit
from cutexp.trials.sheet import read_sheet
from cutexp.trials.trials import LEAST_RESULTS, Column, Trials

MAX_COUNT = 50
QUICK_MODELS = [one for one in CANDIDATES if one not in SYMBOLIC]  # which would treble its time
CAUTIOUS = 0.1  # the usual level of the cautious mode
WORTHWHILE = 0.002  # the expected gain of one more cut, as a share of what has been reached
LEAST_STARTS = 3  # with fewer cuts than so many starts, a model may not have seen the best region


def _as_level(cautious: Any) -> Any:
    return (CAUTIOUS if cautious else None) if isinstance(cautious, bool) else cautious


class NextRequest(ProblemRequest):
    """`cutexp.next_trials` explains each field."""

    count: Annotated[int, Field(ge=1, le=MAX_COUNT)] = 1
    cautious: Annotated[Annotated[float, Field(gt=0, lt=1)] | None, BeforeValidator(_as_level)] = (
        None
    )
    limit: Texts = Field(default_factory=list)
    append: bool = False
    seed: Seed = 0


def next_cuts(problem: Problem, request: NextRequest) -> RunSheet:
    """Fewer rows than asked for if no more are safe enough, or new. The notes then say so."""
    problem = with_limits(problem, request.limit)
    table, trials = read_sheet(problem, request.trials, request.sheet, request.decimal)
    if request.append and not isinstance(request.trials, str | os.PathLike):
        raise InputError("Only a file can be appended to. Join DataFrames with pandas.concat.")
    space, rng = DialledSpace(problem), np.random.default_rng([request.seed, len(table.rows)])
    names = list(dict.fromkeys([*problem.outputs, *problem.objectives]))
    titles = [f"{end} {name}" for name in names for end in ("predicted", "low", "high")]
    with one_thread():
        if trials.lacking:
            values, notes = _fill_gaps(space, trials, request, rng)
            predicted = dict.fromkeys([*titles, RISK], [math.nan] * len(values))
        else:
            fitted, made = with_models(problem, trials, (), QUICK_MODELS)
            values, notes = _choose(space, made, trials.pending, fitted, request, rng)
            notes = [*(fitted.spec.tried.cautions if fitted.spec.tried else ()), *notes]
            predicted = prediction_columns(fitted, names, values)
    cuts = RunSheet.of(problem, values, _next_run(table))
    for title in titles:
        if title.startswith("predicted ") or title.partition(" ")[2] in problem.outputs:
            cuts.columns[title] = [float(f"{value:.5g}") for value in predicted[title]]
    cuts.columns[RISK], cuts.notes = [round(risk, 3) for risk in predicted[RISK]], notes
    if request.append and len(cuts):
        _append(Path(request.trials), problem, table, cuts)
        cuts.notes.append(f"Added {counted(len(cuts), 'cut')} to {request.trials}.")
    return cuts


def _next_run(table: Table) -> int:
    numbered = [text for at in table.matches(RUN) for text in table.texts(at)]
    runs = [int(text) for text in numbered if text.isdecimal() and len(text) < 10]
    return max([len(table.rows), *runs]) + 1


def _append(path: Path, problem: Problem, table: Table, cuts: RunSheet) -> None:
    """Fills in the columns that the sheet has: settings, dials and the run's number."""
    titles = list(cuts.columns)
    before_results = titles[: titles.index(problem.outputs[0])]
    taken = [at for name in (*problem.variables, *problem.outputs) for at in table.matches(name)]
    filled = problem.variables + [
        title
        for title in before_results
        if len(found := table.matches(title)) == 1 and found[0] not in taken
    ]
    columns = {title: cuts.columns[title] for title in filled}
    for name, at in zip(problem.variables, table.find_all(problem.variables), strict=True):
        if not problem.spec.variables[name].labels:
            columns[name] = in_tables_unit(table, at, columns[name], Column.of(problem, name))
    rows = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    append_rows(path, [*problem.variables, *problem.outputs], rows, table.decimal)


def _choose(
    space: DialledSpace,
    made: Trials,
    pending: Trials,
    fitted: Problem,
    request: NextRequest,
    rng: Generator,
) -> tuple[Floats, list[str]]:
    """The risk is that by today's results, whatever the pending cuts will show."""
    level = request.cautious
    hazard = fitted.evaluator.constraints.joint(fitted.limits, 1 - level, True) if level else None

    def failure_chance(values: Floats) -> Floats:
        return fitted.compute([FAILURE_CHANCE], values)[:, 0]

    failing = failure_chance if fitted.spec.failures else None
    proposer = Proposer(space, Posterior.learn(space.modelled, made), made, rng, hazard, failing)
    proposer.expect(pending.settings)
    chosen, notes = np.empty((0, space.width)), []
    while len(chosen) < request.count:
        proposal = proposer.propose()
        if proposal.violation:
            notes.append(_why_none(fitted, proposal, level, len(chosen)))
            break
        if not len(chosen):
            notes.append(_outlook(space, made, len(pending), proposer, proposal, bool(level)))
        chosen = np.vstack((chosen, proposal.values))
        proposer.expect(chosen[-1:])
    return chosen, notes


def _why_none(fitted: Problem, proposal: Proposal, level: float | None, found: int) -> str:
    if proposal.violation >= TABU or level is None:
        return "Every other allowed setting is on the sheet already."
    least = 1 - fitted.evaluator.responses.chances(fitted.limits, proposal.values[None])[0, -1]
    above = math.ceil(100 * max(least, level) + 2) / 100  # the search errs on the safe side
    cure = f"--cautious {above:g} gives it" if above < 1 else "Leave out --cautious to go on"
    return (
        f"No {'further ' * bool(found)}cut was found whose chance of breaking a limit is under "
        f"{100 * level:g}%. That of the safest is {max(least, level):.0%}. {cure}."
    )


def _outlook(
    space: DialledSpace,
    trials: Trials,
    pending: int,
    proposer: Proposer,
    best: Proposal,
    cautious: bool,
) -> str:
    problem, incumbents = space.problem, proposer.incumbents
    if best.box is None:
        return "No cut so far keeps every limit, so these look for one that does."
    if pending:
        return f"This counts on {counted(pending, 'pending cut')}."
    if len(problem.objectives) == 1:
        gain = best.gain * (best.box.nadir[0] - best.box.ideal[0])
        tried = space.modelled.objectives(trials.settings, trials.measured)
        spread = np.ptp(tried[np.isfinite(tried)]) if np.isfinite(tried).any() else math.inf
        # A large offset must not make a gain look small, nor a best near zero make it look large.
        size = max(min(abs(incumbents.min()), spread), 0.01 * spread)
        name = problem.objectives[0]
        amount = f"{figure(gain, 2)} {problem.spec.unit_of(name)}".strip()
        share, expected = gain / (size or 1), f"{amount} in {name}"
    else:
        share = best.gain / (best.box.hypervolume(incumbents) + best.gain + 1e-12)
        expected = f"{share:.2%} of the hypervolume"
    note = f"The next cut is expected to gain {expected if share > 1e-4 else 'next to nothing'}."
    if share >= WORTHWHILE or trials.cuts < LEAST_STARTS * space.modelled.start_size:
        return note
    if trials.failed.any():  # stable pockets may lie between failures, and no model sees them
        return f"{note} Better settings may still lie between the failed cuts."
    return (
        f"{note} More cuts are unlikely to pay{' at this level of caution' * cautious}. "
        "`solve --trials` gives the card."
    )


def _fill_gaps(
    space: DialledSpace, trials: Trials, request: NextRequest, rng: Generator
) -> tuple[Floats, list[str]]:
    note = f"A prediction takes at least {LEAST_RESULTS} results of {listed(trials.lacking)}"
    if request.cautious:
        return trials.settings[:0], [f"{note}, so no cut is known to be safe."]
    values = space.values(space.farthest(trials.settings, request.count, rng))
    return values, [f"{note}, so these cuts only fill the gaps between the others."]
