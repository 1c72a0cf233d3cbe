"""The rows of a table, such as today's shop settings, as the points that a search starts from."""

import os
from pathlib import Path
from typing import Any

import numpy as np

from cutexp.errors import InputError
from cutexp.problems.baseline import variable_values
from cutexp.problems.problem import Problem
from cutexp.support.arrays import Flags, Floats, Points
from cutexp.tables.frames import as_table

HALVINGS = 60


def start_points(problem: Problem, source: Any, budget: int) -> Points:
    """`source` is a path or a DataFrame. A row that stands twice is taken once."""
    source = Path(source).expanduser() if isinstance(source, str | os.PathLike) else source
    table = as_table(source, problem.variables)
    values = variable_values(problem, table)
    rows = table.complete_rows(values)
    rows = rows[np.sort(np.unique(values[rows], axis=0, return_index=True)[1])]
    if not 0 < len(rows) <= budget:
        raise InputError(
            f"start: {table.source} has {len(rows):,} complete rows, and there must be between 1 "
            f"and budget={budget}."
        )
    points = encode(problem, values[rows])
    nearest = problem.decode(points)
    for row, column in np.argwhere(~_same(nearest, values[rows]))[:1]:
        raise InputError(
            f"start: {table.source}, row {table.lines[rows[row]]}: {problem.variables[column]} "
            f"cannot be {values[rows[row], column]:.10g} in {problem.label}. The nearest that it "
            f"allows is {nearest[row, column]:.10g}. Change the row, or the variable."
        )
    return points


def encode(problem: Problem, values: Floats) -> Points:
    """The points of the cube that decode to these values, or as near as the variables allow.

    Decoding rises along each axis, so bisection inverts it. A bound may follow another variable,
    so those that still miss are tried again with the others in place.
    """
    points, moving = np.full(values.shape, 0.5), np.ones(values.shape, np.bool_)
    for column, variable in enumerate(problem.spec.variables.values()):
        if variable.levels:  # which need not rise
            places = np.abs(values[:, [column]] - variable.levels).argmin(axis=1)
            points[:, column], moving[:, column] = (places + 0.5) / len(variable.levels), False
    rising = moving
    for _ in problem.variables:
        # The middle of what decodes to a whole number or a step, where a small move keeps it.
        first, last = (_edge(problem, points, moving, values, side) for side in (-1, 1))
        before, points = points, np.where(moving, (first + last) / 2, points)
        moving = rising & ~_same(problem.decode(points), values)
        if not moving.any() or np.array_equal(before, points):
            break
    return points


def _edge(problem: Problem, points: Points, moving: Flags, values: Floats, side: int) -> Points:
    """Where decoding reaches each value (`side` -1), or passes it (1)."""
    low, high = np.zeros(values.shape), np.ones(values.shape)
    slack = np.where(problem.continuous, 0.0, 1e-12 * np.abs(values))
    for _ in range(HALVINGS):
        middle = (low + high) / 2
        reached = problem.decode(np.where(moving, middle, points))
        below = reached < values - slack if side < 0 else reached <= values + slack
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    return high if side < 0 else low


def _same(reached: Floats, values: Floats) -> Flags:
    return np.abs(reached - values) <= 1e-9 * np.abs(values) + 1e-12
