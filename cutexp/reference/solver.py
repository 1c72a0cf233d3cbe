"""Several starts for each integer setting, and an ε-constraint sweep for two objectives."""

import heapq
import itertools

import numpy as np

from cutexp.pareto.archive import front_of
from cutexp.pareto.indicators import Box
from cutexp.problems.problem import Problem
from cutexp.reference.smooth_piece import SmoothPiece, Solution
from cutexp.support.arrays import Floats, Points

MOST_SETTINGS = 100  # of the integers and choices together
MOST_CONTINUOUS = 50
FEWEST_STARTS = 6  # for each objective and setting
ALL_STARTS = 40  # shared among them, where that gives more
SWEEP = 150  # ε-constraint solves
BETWEEN = 100  # points tried on the line between two neighbouring solutions
FRONT_SIZE = 10_000
SAMPLES = 4_096


class NotApplicableError(Exception):
    """The reason reads on from "The solver does not apply:"."""


def solve(problem: Problem) -> Points:
    """The best points found, in the unit cube."""
    if len(problem.objectives) > 2:
        raise NotApplicableError("it has more than two objectives")
    if problem.scorer.has_steps:
        raise NotApplicableError("its formulas have steps")
    if problem.scorer.is_sampled(problem.limits):  # a point then costs thousands of draws
        raise NotApplicableError("its limits are held on a sample of draws")
    if problem.continuous.sum() > MOST_CONTINUOUS:
        raise NotApplicableError(f"it has more than {MOST_CONTINUOUS} continuous variables")
    rng = np.random.default_rng(0)
    pieces = [SmoothPiece(problem, fixed) for fixed in _discrete_settings(problem, rng)]
    starts = max(FEWEST_STARTS, ALL_STARTS // (len(pieces) * len(problem.objectives) ** 2))
    ends = [_ends(piece, starts, rng) for piece in pieces]
    curves = {piece: found for piece, found in zip(pieces, ends, strict=True) if found}
    if not curves:
        raise NotApplicableError("no feasible point was found")
    if len(problem.objectives) == 2:
        _sweep(curves)
    scored = problem.score(np.vstack([_filled_in(found) for found in curves.values()]))
    feasible = scored.take(np.flatnonzero(scored.violation == 0))
    return feasible.points[front_of(feasible.objectives, FRONT_SIZE)]


def polished(problem: Problem, start: Floats) -> Points:
    """The local optimum of the one objective near a point of the cube; no row if none is found."""
    if problem.continuous.sum() <= MOST_CONTINUOUS and (
        found := SmoothPiece(problem, start).best(0, [start])
    ):
        return found.point[None]
    return np.empty((0, len(start)))


def _discrete_settings(problem: Problem, rng: np.random.Generator) -> Points:
    """A point of the cube for each combination of integers and choices."""
    discrete = ~problem.continuous
    points = rng.random((SAMPLES, len(discrete)))
    points[:, ~discrete] = 0.5
    _, rows = np.unique(problem.decode(points)[:, discrete], axis=0, return_index=True)
    if len(rows) > MOST_SETTINGS:
        raise NotApplicableError(
            f"its integers, steps and choices have over {MOST_SETTINGS} combinations"
        )
    return points[rows]


def _ends(piece: SmoothPiece, starts: int, rng: np.random.Generator) -> list[Solution]:
    """Each objective's own optimum. Of two objectives, ties go to the better in the other."""
    sample = piece.problem.score(piece.embed(rng.random((SAMPLES // 8, len(piece.free)))))
    excess = piece.problem.scorer.terms(sample.points, sample.outputs)[:, piece.goals :]
    if ((excess > 0) & (excess == excess[0])).all(axis=0).any():
        return []  # the integers and choices alone break a limit, as with a gear that is too fast
    ends: list[Solution] = []
    for goal in range(piece.goals):
        promising = np.lexsort((sample.objectives[:, goal], sample.violation))[: starts // 2]
        best = piece.best(goal, [*sample.points[promising], *sample.points[: starts // 2]])
        if not best and not ends:
            break  # another objective would not make it feasible
        if best and piece.goals == 2:
            best = piece.best(1 - goal, [best.point], best.objectives[goal]) or best
        ends += [best] if best else []
    return ends


def _sweep(curves: dict[SmoothPiece, list[Solution]]) -> None:
    """Split the largest gap between neighbours first, and skip gaps that are wholly dominated."""
    known = np.array([solution.objectives for found in curves.values() for solution in found])
    box = Box.around(known[front_of(known, FRONT_SIZE)])
    gaps: list[tuple[float, int, SmoothPiece, Solution, Solution]] = []
    serial = itertools.count()

    def note_gap(piece: SmoothPiece, left: Solution, right: Solution) -> None:
        width, height = np.abs(box.scale(right.objectives) - box.scale(left.objectives))
        if min(width, height) > 1e-7:
            # Length as well as area, or a front's flat ends would get no points.
            size = width * height + 0.01 * (width**2 + height**2)
            heapq.heappush(gaps, (-size, next(serial), piece, left, right))

    for piece, found in curves.items():
        for left, right in itertools.pairwise(_non_dominated(found)):
            note_gap(piece, left, right)
    solves = 0
    while gaps and solves < SWEEP:
        _, _, piece, left, right = heapq.heappop(gaps)
        if (known <= (left.objectives[0], right.objectives[1])).all(axis=1).any():
            continue
        solves += 1
        width, height = np.abs(box.scale(right.objectives) - box.scale(left.objectives))
        goal = int(width >= height)  # halve the gap's longer side
        cap = (left.objectives[1 - goal] + right.objectives[1 - goal]) / 2
        middle = piece.best(goal, [(left.point + right.point) / 2], cap)
        if not middle or not _lies_between(middle, left, right):
            middle = piece.best(goal, [left.point, right.point], cap)
        if middle:
            curves[piece].append(middle)
            known = np.vstack((known, middle.objectives))
            if _lies_between(middle, left, right):
                note_gap(piece, left, middle)
                note_gap(piece, middle, right)


def _lies_between(middle: Solution, left: Solution, right: Solution) -> bool:
    share = (middle.objectives - left.objectives) / (right.objectives - left.objectives)
    return bool(share[0] < 1 - 1e-6 and share[1] > 1e-6)


def _non_dominated(found: list[Solution]) -> list[Solution]:
    objectives: Floats = np.array([solution.objectives for solution in found])
    return [found[row] for row in front_of(objectives, FRONT_SIZE)]


def _filled_in(found: list[Solution]) -> Points:
    """A front of a few hundred points would have less hypervolume than a good run's archive."""
    points = [solution.point for solution in _non_dominated(found)]
    lines = (np.linspace(one, other, BETWEEN) for one, other in itertools.pairwise(points))
    return np.vstack([points, *lines])
