"""The next cuts to make, from a run sheet as it is filled in so far."""

import math
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import numpy as np
from pydantic import Field

from cutexp.algorithms.bayes.beliefs import LEAST_RESULTS
from cutexp.algorithms.bayes.proposing import BARRED, Proposal, Proposer
from cutexp.errors import InputError
from cutexp.planning.dials import DialledSpace
from cutexp.planning.filled_sheet import FilledSheet, open_sheet, read_sheet
from cutexp.planning.learning import Learned
from cutexp.planning.run_sheet import RunSheet
from cutexp.problems.problem import Problem
from cutexp.solving.narrowing import with_limits
from cutexp.support.arrays import Floats
from cutexp.support.validation import Schema, Seed, validated
from cutexp.support.wording import counted, figure, listed
from cutexp.surrogate.threads import one_thread
from cutexp.tables.appending import append_rows
from cutexp.tables.frames import TableSource
from cutexp.tables.numbers import Mark
from cutexp.tables.table import Table

MAX_COUNT = 50
CAUTIOUS = 0.1  # the usual level of the cautious mode
WORTHWHILE = 0.002  # the expected gain of one more cut, as a share of what has been reached
LEAST_STARTS = 3  # with fewer cuts than so many starts, a model may not have seen the best region
RISK = "chance of breaking a limit"


class Request(Schema):
    count: Annotated[int, Field(ge=1, le=MAX_COUNT)]
    cautious: Annotated[float, Field(gt=0, lt=1)] | None
    seed: Seed


def propose(
    problem: Problem,
    trials: TableSource,
    count: int = 1,
    cautious: float | None = None,
    limits: Sequence[str] = (),
    append: bool = False,
    sheet: str | None = None,
    decimal: Mark | None = None,
    seed: int = 0,
) -> RunSheet:
    """All that the verb does. `cautious` may also be True, for the usual level."""
    if isinstance(cautious, bool):
        cautious = CAUTIOUS if cautious else None
    for limit in limits:
        problem.read_limits(limit, "--limit")
    problem = with_limits(problem, limits)
    table = open_sheet(problem, trials, sheet, decimal)
    path = Path(trials) if isinstance(trials, str | os.PathLike) else None
    if append and path is None:
        raise InputError("Only a file can be appended to. Join DataFrames with pandas.concat.")
    cuts = next_cuts(problem, table, count, cautious, seed)
    if append and path and len(cuts):
        _append(path, problem, table, cuts)
        cuts.notes.append(f"Added {counted(len(cuts), 'cut')} to {path}.")
    return cuts


def next_cuts(
    problem: Problem, table: Table, count: int = 1, cautious: float | None = None, seed: int = 0
) -> RunSheet:
    """Fewer than `count` rows if no more are safe enough, or new. The notes then say so."""
    asked = validated(Request, {"count": count, "cautious": cautious, "seed": seed}, "next")
    space = DialledSpace(problem)
    sheet = read_sheet(space, table)
    rng = np.random.default_rng([asked.seed, len(table.rows)])
    with one_thread():
        if not sheet.trials.suffice:
            return _without_model(space, sheet, asked, rng)
        learned = Learned.of(space.unknowns, sheet)
        values, notes = _choose(space, sheet, learned, asked, rng)
        risks = learned.risk(values, new_trial=True)
        predicted = learned.intervals(_predicted_names(problem), values)
    return _rows(space, sheet, values, predicted, risks, [*learned.cautions, *notes])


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
    rows = [{title: row[title] for title in filled} for row in cuts.rows()]
    append_rows(path, [*problem.variables, *problem.outputs], rows, table.decimal)


def _choose(
    space: DialledSpace,
    sheet: FilledSheet,
    learned: Learned,
    asked: Request,
    rng: np.random.Generator,
) -> tuple[Floats, list[str]]:
    level = asked.cautious
    # The risk is that by today's results, whatever the pending cuts will show.
    hazard = (lambda values: learned.risk(values, True) - level) if level else None
    proposer = Proposer(space, learned.beliefs, sheet.trials, rng, hazard)
    proposer.expect(sheet.pending)
    chosen, notes = np.empty((0, space.width)), []
    while len(chosen) < asked.count:
        proposal = proposer.propose()
        if proposal.violation:
            notes.append(_why_none(learned, proposal, level, len(chosen)))
            break
        if not len(chosen):
            notes.append(_outlook(space, sheet, proposer, proposal, bool(level)))
        chosen = np.vstack((chosen, proposal.values))
        proposer.expect(chosen[-1:])
    return chosen, notes


def _why_none(learned: Learned, proposal: Proposal, level: float | None, found: int) -> str:
    if proposal.violation >= BARRED or level is None:
        return "Every other allowed setting is on the sheet already."
    least = learned.risk(proposal.values[None], True)[0]
    above = math.ceil(100 * least + 0.5) / 100
    cure = f"--cautious {above:g} gives it" if above < 1 else "Leave out --cautious to go on"
    return (
        f"No {'further ' * bool(found)}cut was found whose chance of breaking a limit is under "
        f"{100 * level:g}%. That of the safest is {least:.0%}. {cure}."
    )


def _outlook(
    space: DialledSpace, sheet: FilledSheet, proposer: Proposer, best: Proposal, cautious: bool
) -> str:
    problem, incumbents = space.problem, proposer.incumbents
    if best.box is None:
        return "No cut so far keeps every limit, so these look for one that does."
    if len(sheet.pending):
        return f"This counts on {counted(len(sheet.pending), 'pending cut')}."
    if len(problem.objectives) == 1:
        gain = best.gain * (best.box.nadir[0] - best.box.ideal[0])
        tried = space.unknowns.objectives(sheet.trials.values, sheet.trials.responses)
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
    if share >= WORTHWHILE or sheet.cuts < LEAST_STARTS * space.unknowns.start_size:
        return note
    return (
        f"{note} More cuts are unlikely to pay{' at this level of caution' * cautious}. "
        "`solve --trials` gives the card."
    )


def _without_model(
    space: DialledSpace, sheet: FilledSheet, asked: Request, rng: np.random.Generator
) -> RunSheet:
    lacking = sheet.lacking(space.problem)
    note = f"A prediction takes at least {LEAST_RESULTS} results of {listed(lacking)}"
    if asked.cautious:
        values, note = sheet.pending[:0], f"{note}, so no cut is known to be safe."
    else:
        taken = np.vstack((sheet.trials.values, sheet.pending))
        values = space.values(space.farthest(taken, asked.count, rng))
        note = f"{note}, so these cuts only fill the gaps between the others."
    unknown = np.full((len(values), len(_predicted_names(space.problem)), 3), np.nan)
    return _rows(space, sheet, values, unknown, np.full(len(values), np.nan), [note])


def _predicted_names(problem: Problem) -> list[str]:
    return list(dict.fromkeys([*problem.outputs, *problem.objectives]))


def _rows(
    space: DialledSpace,
    sheet: FilledSheet,
    values: Floats,
    predicted: Floats,
    risks: Floats,
    notes: list[str],
) -> RunSheet:
    cuts = RunSheet.of(space, values, sheet.next_run)
    for at, name in enumerate(_predicted_names(space.problem)):
        ends = {"predicted": 1} | ({"low": 0, "high": 2} if name in space.problem.outputs else {})
        for word, end in ends.items():
            cuts.columns[f"{word} {name}"] = [float(f"{v:.5g}") for v in predicted[:, at, end]]
    cuts.columns[RISK] = [float(f"{risk:.3f}") for risk in risks]
    cuts.notes = notes
    return cuts
