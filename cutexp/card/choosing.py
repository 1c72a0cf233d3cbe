"""Picks one point of a front."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from cutexp.card.candidates import Candidates
from cutexp.card.dialling import Regret, dial_in
from cutexp.card.improving import Goal, Improver, can_improve
from cutexp.errors import InputError
from cutexp.pareto.indicators import Box
from cutexp.problems.limits import Limit
from cutexp.problems.problem import Problem
from cutexp.problems.sizes import unit_for
from cutexp.shop.units import Display
from cutexp.support.arrays import Floats
from cutexp.support.wording import listed

LEAST_BULGE = 0.1  # of the front's extent; a flatter front has no knee
# What rounding may cost: at an optimum, and in a compromise or on a model fitted to trials.
NEGLIGIBLE, UNNOTICED = 5e-5, 3e-3


@dataclass(frozen=True)
class Wish:
    limits: Sequence[str] = ()
    minimize: str | None = None
    maximize: str | None = None
    simulate: bool = False  # whether the simulator may be called, to check rounded settings
    units: str | None = None  # inch or mm; else as the problem file has them
    today: Mapping[str, Any] = field(default_factory=dict)  # the settings in use, to compare with
    explain: bool = True  # whether to search for what each limit and the margin cost

    def __post_init__(self) -> None:
        Display(self.units)
        if self.minimize and self.maximize:
            raise InputError("Give either minimize or maximize, not both.")


@dataclass(frozen=True)
class Choice:
    values: Floats
    outputs: Floats
    reason: str
    meets_limits: bool
    limits: list[Limit] = field(default_factory=list)  # the wished ones
    refinement: int | None = None  # of the rounding; None if the settings are not rounded
    steps: Floats | float = 0.0  # to which each variable was rounded
    rounding_loss: float = 0.0  # as a share of the aim


def choose(candidates: Candidates, wish: Wish) -> Choice | None:
    """None if no run gave any point at all."""
    problem, front = candidates.problem, candidates.front
    limits = wished_limits(problem, wish)
    if not len(front):
        if not candidates.closest:
            return None
        values, outputs = (np.vstack(parts) for parts in zip(*candidates.closest, strict=True))
        row = _violation(problem, problem.limits, values, outputs).argmin()
        reason = "No feasible point was found. This one comes closest."
        return Choice(values[row], outputs[row], reason, False, limits)
    violation = _violation(problem, limits, front.points, front.outputs)
    allowed = np.flatnonzero(violation == 0)
    regret, reason = _preference(candidates, wish, limits, allowed)
    if not len(allowed):
        row = violation.argmin()
        reason = f"No point meets {listed(wish.limits)}. This one is the nearest."
        return Choice(front.points[row], front.outputs[row], reason, False, limits)
    scores = regret(front.points[allowed], front.outputs[allowed])
    row = allowed[np.where(np.isfinite(scores), scores, np.inf).argmin()]
    aim = front.points[row]
    if candidates.rough and can_improve(problem):
        aim = _improved(problem, aim, goals_of(problem, wish), limits)
    reason += f" that meets {listed(wish.limits)}." if limits else "."
    if not problem.outputs or wish.simulate:
        if not single_aim(problem, wish):
            regret = _loss_against(problem, _minimised(problem, aim[None], front.outputs[[row]])[0])
        exact = single_aim(problem, wish) is not None and not problem.spec.fitted
        if found := dial_in(problem, aim, limits, regret, NEGLIGIBLE if exact else UNNOTICED):
            rounding = found.refinement, found.steps, found.loss
            return Choice(found.values, found.outputs, reason, True, limits, *rounding)
    return Choice(front.points[row], front.outputs[row], reason, True, limits)


def goals_of(problem: Problem, wish: Wish) -> list[Goal]:
    """What the choice goes by."""
    if aim := single_aim(problem, wish):
        return [(aim[0], float(aim[1]))]
    free = _unlimited(problem, wished_limits(problem, wish))
    return [(problem.objectives[at], float(problem.signs[at])) for at in free]


def _improved(problem: Problem, aim: Floats, goals: list[Goal], limits: list[Limit]) -> Floats:
    improver = Improver(problem, aim, goals, [*problem.limits, *limits])
    points, terms = improver.best(*improver.searches(1))
    return problem.decode(points)[0] if terms[0, : len(goals)].sum() < -NEGLIGIBLE else aim


def wished_limits(problem: Problem, wish: Wish) -> list[Limit]:
    return [limit for text in wish.limits for limit in problem.read_limits(text, "--limit")]


def single_aim(problem: Problem, wish: Wish) -> tuple[str, float] | None:
    """The formula to go by and its sign; none where the choice is a trade-off."""
    if formula := wish.maximize or wish.minimize:
        place = "--maximize" if wish.maximize else "--minimize"
        problem.compute([formula], np.empty((0, len(problem.variables))), None, place)
        return formula, -1.0 if wish.maximize else 1.0
    free = _unlimited(problem, wished_limits(problem, wish))
    return (problem.objectives[free[0]], problem.signs[free[0]]) if len(free) == 1 else None


def _unlimited(problem: Problem, limits: list[Limit]) -> list[int]:
    limited = {limit.quantity for limit in limits}
    free = [at for at, name in enumerate(problem.objectives) if name not in limited]
    return free or list(range(len(problem.objectives)))


def _violation(
    problem: Problem, limits: Sequence[Limit], values: Floats, outputs: Floats
) -> Floats:
    excess = problem.excess(limits, values, outputs)
    return np.where(np.isnan(excess), np.inf, np.maximum(excess, 0)).sum(axis=1)


def _minimised(problem: Problem, values: Floats, outputs: Floats) -> Floats:
    return problem.compute(problem.objectives, values, outputs) * problem.signs


def _preference(
    candidates: Candidates, wish: Wish, limits: list[Limit], allowed: np.ndarray
) -> tuple[Regret, str]:
    problem, front = candidates.problem, candidates.front
    free = _unlimited(problem, limits)
    formula, sign = single_aim(problem, wish) or ("", 1.0)
    if formula:
        on_front = np.abs(problem.compute([formula], front.points, front.outputs))
        size = np.median(on_front[np.isfinite(on_front)]) if np.isfinite(on_front).any() else 1.0
        size = unit_for(problem, formula, float(size))
        return (
            lambda values, outputs: sign * problem.compute([formula], values, outputs)[:, 0] / size,
            f"The point with the {'least' if sign > 0 else 'most'} {formula}",
        )
    among = front.objectives[allowed if len(allowed) else slice(None)][:, free]
    box = Box.around(among)

    def scaled(values: Floats, outputs: Floats) -> Floats:
        return box.scale(_minimised(problem, values, outputs)[:, free])

    # The knee lies farthest below the plane through the front's ends (Das 1999).
    if box.scale(among).sum(axis=1).min() < 1 - LEAST_BULGE:
        return lambda *point: scaled(*point).sum(axis=1), "The knee of the front"
    return lambda *point: scaled(*point).max(
        axis=1
    ), "The most even compromise (the front has no knee)"


def _loss_against(problem: Problem, aim: Floats) -> Regret:
    """The worst relative loss in any objective, so that rounding does not slide along the front."""
    size = np.where(aim == 0, 1.0, np.abs(aim))
    return lambda values, outputs: ((_minimised(problem, values, outputs) - aim) / size).max(axis=1)
