"""`solve --trials`: a card from the cuts so far."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cutexp.algorithms.bayes.beliefs import LEAST_RESULTS
from cutexp.card import fitted_intervals, fitted_trials
from cutexp.card.candidates import Candidates, feasible_points
from cutexp.card.card import card_for
from cutexp.card.choosing import Choice, Wish, choose, single_aim, wished_limits
from cutexp.card.content import Card, chance_text
from cutexp.errors import InputError
from cutexp.planning.best_settings import Recommender
from cutexp.planning.dials import DialledSpace
from cutexp.planning.filled_sheet import FilledSheet, open_sheet, read_sheet
from cutexp.planning.learning import Learned
from cutexp.problems.fitted import Tried
from cutexp.problems.limits import Limit
from cutexp.problems.problem import Problem
from cutexp.solving.narrowing import with_aim, with_limits
from cutexp.solving.solve import Effort
from cutexp.support.arrays import Floats
from cutexp.support.validation import validated
from cutexp.support.wording import counted, listed
from cutexp.surrogate.threads import one_thread
from cutexp.tables.frames import TableSource
from cutexp.tables.numbers import Mark

RISKY = 0.9  # a single cut's chance of keeping the limits, below which the card says so


class Modelled(Problem):
    """A problem whose outputs are predicted, so that a card can score other settings too."""

    def __init__(self, problem: Problem, learned: Learned) -> None:
        super().__init__(problem.original, problem.given, None, problem.path)
        self.learned = learned

    def simulate(self, values: Floats) -> Floats:
        return self.learned.medians(values)


def solve_trials(
    problem: Problem,
    wish: Wish,
    trials: TableSource,
    sheet: str | None = None,
    decimal: Mark | None = None,
    seed: int = 0,
) -> Card:
    rng = np.random.default_rng(validated(Effort, {"seed": seed}, "solve").seed)
    wished_limits(problem, wish)  # a mistake shows before the search
    narrowed, aim = with_limits(problem, wish.limits), single_aim(problem, wish)
    table = open_sheet(problem, trials, sheet, decimal)
    space = DialledSpace(with_aim(narrowed, *aim) if aim else narrowed)
    filled = read_sheet(space, table)
    if lacking := filled.lacking(problem):
        raise InputError(
            f"{table.source} has fewer than {LEAST_RESULTS} results of {listed(lacking)}, which is "
            "too few for a model. Make the cuts of `plan` first."
        )
    with one_thread():
        recommender = Recommender(space, Learned.of(space.unknowns, filled), filled.trials)
        values, safe = recommender.search(rng)
        return _card(
            Modelled(problem, recommender.learned), wish, recommender, filled, values, safe
        )


def _card(
    problem: Modelled,
    wish: Wish,
    recommender: Recommender,
    filled: FilledSheet,
    values: Floats,
    safe: bool,
) -> Card:
    learned, outputs = recommender.learned, problem.simulate(values)
    candidates = Candidates(problem, feasible_points(problem, values, outputs), [])
    reason = (
        f"The trials so far show no settings that keep every limit with a chance of "
        f"{100 * recommender.confidence:g}%. These come closest."
    )
    choice = choose(candidates, replace(wish, simulate=False)) if safe else None
    choice = choice or Choice(values[0], outputs[0], reason, False, wished_limits(problem, wish))
    choice = replace(choice, refinement=1)  # the search kept to what can be dialled in
    card = card_for(candidates, choice, wish)
    limits, point = [*problem.limits, *choice.limits], choice.values[None]
    cuts, means = (learned.draws(point, new_trial)[1] for new_trial in (True, False))
    card = fitted_intervals.with_intervals(
        card, problem, choice.values, limits, choice.outputs, cuts, means
    )
    card = fitted_trials.amend(card, problem, _tried(problem, filled), choice, limits)
    return _with_cautions(_with_chances(card, problem, limits, point), recommender, filled, point)


def _with_chances(card: Card, problem: Modelled, limits: Sequence[Limit], point: Floats) -> Card:
    """The card may hold chances for the problem's `uncertain` already. Both must hold."""
    learned = problem.learned
    unknowns = learned.beliefs.unknowns
    holding = dict(
        zip(map(str, unknowns.learned), 1 - learned.chances(point, True)[0], strict=True)
    )
    errors = dict(zip(problem.outputs, learned.errors.tolist(), strict=True))
    errors = {
        n: error * card.display.factor(problem.spec.unit_of(n)) for n, error in errors.items()
    }
    quantities = {str(limit): limit.quantity for limit in limits}

    def both(theirs: float | None, own: float | None) -> float | None:
        return theirs if own is None else float(own) * (1.0 if theirs is None else theirs)

    card = replace(
        card,
        objectives=[replace(one, error=errors.get(one.name)) for one in card.objectives],
        limits=[
            replace(
                one,
                chance=both(one.chance, holding.get(one.rule)),
                error=errors.get(quantities[one.rule]),
            )
            for one in card.limits
        ],
        notes=[note.replace("for no other error of", "for the error of") for note in card.notes],
        confidence=problem.spec.confidence,
    )
    if not unknowns.learned and learned.beliefs.success is None:
        return card
    one_cut, mean = (1 - learned.risk(point, new_trial)[0] for new_trial in (True, False))
    note = (
        "The chances are those of a single cut, with its scatter. That the mean of many cuts keeps "
        f"every limit has a chance of {chance_text(mean)}."
    )
    if learned.beliefs.success is not None:
        note += " Both allow for a cut that fails."
    if card.feasible and one_cut < RISKY and not problem.spec.confidence:
        note += " --confidence 0.95 leaves a margin for single cuts too."
    return replace(card, chance=both(card.chance, one_cut), notes=[note, *card.notes])


def _with_cautions(
    card: Card, recommender: Recommender, filled: FilledSheet, point: Floats
) -> Card:
    problem, learned = recommender.space.problem, recommender.learned
    cautions, notes = [*filled.table.cautions, *learned.cautions], []
    if filled.cuts < (least := recommender.space.unknowns.start_size):
        cautions.append(f"These variables take at least {least} cuts. Treat this card as a guess.")
    floored = np.array(problem.outputs)[learned.medians(point)[0] == learned.floors].tolist()
    if floored:
        cautions.append(f"Here the model of {listed(floored)} falls to zero. Do not rely on it.")
    names = np.array(problem.variables)
    beyond = names[recommender.untried(point)[0] > 0].tolist()
    if beyond:
        notes.append(
            f"EXTRAPOLATED: no trial had such a value of {listed(beyond)}, so the intervals may "
            "be too narrow."
        )
    elif not problem.spec.extrapolate and (held_back := recommender.held_back(point[0])):
        notes.append(
            f"At the edge of what was tried: {', '.join(held_back)}. `next` looks further, and "
            "--extrapolate guesses."
        )
    pending = f"; {len(filled.pending)} more are pending" * bool(len(filled.pending))
    failed = f", of which {n} failed" if (n := int(filled.trials.failed.sum())) else ""
    notes.append(
        f"Predicted by kriging from {counted(filled.cuts, 'cut')}{failed}{pending}. ± is its "
        "leave-one-out error (RMSE). Make a confirming cut at these settings, and add it to the "
        "sheet."
    )
    cautions_json = [*card.more_json.get("cautions", ()), *cautions]
    return replace(
        card,
        notes=[*card.notes, *cautions, *notes],
        more_json=card.more_json | {"cautions": cautions_json, "extrapolated": bool(beyond)},
    )


def _tried(problem: Problem, filled: FilledSheet) -> Tried:
    """A row of the sheet each, with the mean of its repeats. NaN marks what was not measured."""
    trials, lines, rows = filled.trials, np.array(filled.lines), []
    kinds = problem.spec.variables.values()
    for line in dict.fromkeys(lines[~trials.failed].tolist()):
        own = trials.responses[lines == line]
        means = np.ma.masked_invalid(own).mean(axis=0).filled(np.nan).tolist()
        values = zip(kinds, trials.values[lines == line][0].tolist(), strict=True)
        settings = [kind.labels[int(value)] if kind.labels else value for kind, value in values]
        rows.append([line, 1, *settings, *means])
    return Tried.model_construct(inputs=problem.variables, responses=problem.outputs, trials=rows)
