"""The classical designs of experiments, from pydoe, as points of the unit cube."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from cutexp.errors import InputError, suggest
from cutexp.problems.problem import Problem
from cutexp.support.arrays import Floats, Ints, Points
from cutexp.trials.sheet import MAX_RUNS

SCAN = 2_001  # points along an axis, to find a variable's distinct values
ALIASES = {
    "ccd": "composite",
    "central-composite": "composite",
    "bbd": "box-behnken",
    "dsd": "definitive-screening",
    "screening": "definitive-screening",
    "full-factorial": "factorial",
}


@dataclass(frozen=True)
class Factor:
    name: str
    places: Floats | None  # in the cube, of each value in rising order; None if continuous
    named: bool

    @property
    def is_category(self) -> bool:
        """A number with only two values has no middle, and so counts as one."""
        return self.named or self.count(3) < 3

    def count(self, wanted: int) -> int:
        """How many levels it gets, where a number should have `wanted`."""
        if self.places is None:
            return wanted
        return len(self.places) if self.named else min(wanted, len(self.places))

    def at(self, shares: Floats) -> Floats:
        """Coordinates of the cube, for shares of the way from the first level to the last."""
        if self.places is None:
            return shares
        return self.places[np.round(shares * (len(self.places) - 1)).astype(np.int64)]


# Of the factors and a number of levels: a row a run, with the shares that `Factor.at` takes.
Design = Callable[[list[Factor], int | None], Floats]


def design_points(problem: Problem, name: str, levels: int | None) -> Points:
    design = _find(name)
    if levels and design not in (_factorial, _taguchi):
        raise InputError("Only the designs factorial and taguchi take a number of levels.")
    factors = {at: _factor(problem, at) for at in range(len(problem.variables))}
    factors = {at: factor for at, factor in factors.items() if factor.count(2) > 1}
    if not factors:
        raise InputError(f"{problem.label} has no variable that can vary.")
    shares = design(list(factors.values()), levels)
    _check_size(len(shares))
    points = np.full((len(shares), len(problem.variables)), 0.5)
    for column, (at, factor) in zip(shares.T, factors.items(), strict=True):
        points[:, at] = factor.at(column)
    return points


def _find(name: str) -> Design:
    key = name.lower().replace("_", "-").replace(" ", "-")
    if (key := ALIASES.get(key, key)) in DESIGNS:
        return DESIGNS[key]
    sizes = list(dict.fromkeys(f"L{len(array)}" for array in _arrays()))
    if name.upper() not in sizes:
        raise InputError(f"Unknown design '{name}'. {suggest(name, ['start', *DESIGNS, *sizes])}")
    return lambda factors, _: _named_array(factors, int(name[1:]))


def _factor(problem: Problem, at: int) -> Factor:
    name = problem.variables[at]
    if problem.continuous[at]:
        return Factor(name, None, False)
    points = np.full((SCAN, len(problem.variables)), 0.5)
    points[:, at] = np.linspace(0, 1, SCAN)
    _, first = np.unique(problem.decode(points)[:, at], return_index=True)
    return Factor(name, points[first, at], bool(problem.spec.variables[name].labels))


def _check_size(runs: int) -> None:
    if runs > MAX_RUNS:
        raise InputError(
            f"This design has {runs:,} runs, past the limit of {MAX_RUNS:,}. Choose a smaller one, "
            "such as taguchi or definitive-screening, or hold a variable with --set."
        )


def _factorial(factors: list[Factor], levels: int | None) -> Floats:
    import pydoe

    counts = [factor.count(levels or 2) for factor in factors]
    _check_size(math.prod(counts))
    return pydoe.fullfact(counts) / (np.array(counts) - 1)


def _composite(factors: list[Factor], _: int | None) -> Floats:
    """Face-centred, so that it keeps the bounds. From five numbers on, its cube is a half."""
    import pydoe

    count = _numbers(factors, 2, "A composite")
    _check_size(2 ** (count - 1))
    letters = "abcdefghijklmnopqrstuvwxyz"[: count - 1]
    half = " ".join([*letters, letters]) if count >= 5 else None
    return _crossed(factors, pydoe.ccdesign(count, (3, 3), face="faced", generators=half))


def _box_behnken(factors: list[Factor], _: int | None) -> Floats:
    import pydoe

    return _crossed(factors, pydoe.bbdesign(_numbers(factors, 3, "A Box-Behnken"), center=3))


def _screening(factors: list[Factor], _: int | None) -> Floats:
    import pydoe

    count = _numbers(factors, 1, "A definitive screening")
    for factor in factors:
        if factor.count(2) > 2:
            raise InputError(
                f"A definitive screening design takes categories of two choices, but {factor.name} "
                f"has {factor.count(2)}. Choose taguchi, or hold it with --set."
            )
    coded = pydoe.definitive_screening_design(count, len(factors) - count, min_13=True)
    return _in_order(factors, (coded + 1) / 2)


def _numbers(factors: list[Factor], least: int, design: str) -> int:
    count = sum(not factor.is_category for factor in factors)
    if count < least:
        raise InputError(
            f"{design} design needs at least {least} variable(s) with three or more values that "
            f"are numbers, but there are {count}. Choose factorial."
        )
    return count


def _crossed(factors: list[Factor], coded: Floats) -> Floats:
    """The numbers' design, once for each combination of the categories."""
    levels = [np.linspace(0, 1, one.count(2)) for one in factors if one.is_category]
    _check_size(len(coded) * math.prod(map(len, levels)))
    rows = [[*(run + 1) / 2, *choice] for choice in itertools.product(*levels) for run in coded]
    return _in_order(factors, np.array(rows))


def _in_order(factors: list[Factor], numbers_first: Floats) -> Floats:
    order = np.argsort([factor.is_category for factor in factors], kind="stable")
    return numbers_first[:, np.argsort(order)]


def _arrays() -> list[Ints]:
    import pydoe

    return sorted(map(pydoe.get_orthogonal_array, pydoe.list_orthogonal_arrays()), key=len)


def _taguchi(factors: list[Factor], levels: int | None) -> Floats:
    """The smallest orthogonal array that holds the factors."""
    counts = [factor.count(levels or 3) for factor in factors]
    for array in _arrays():
        if (shares := _assigned(array, counts)) is not None:
            return shares
    raise InputError(
        f"No Taguchi array holds factors with {', '.join(map(str, counts))} levels. "
        "Try --levels 2, or the default design."
    )


def _named_array(factors: list[Factor], runs: int) -> Floats:
    """Of two arrays of one size, the one that gives the numbers more levels."""
    arrays = [array for array in _arrays() if len(array) == runs]
    for array in sorted(arrays, key=lambda one: (-one[:, -1].max(), one.max())):
        counts = [factor.count(int(array[:, -1].max()) + 1) for factor in factors]
        if (shares := _assigned(array, counts)) is not None:
            return shares
    raise InputError(f"An L{runs} cannot hold these {len(factors)} variables. Choose taguchi.")


def _assigned(array: Ints, counts: list[int]) -> Floats | None:
    """Each factor takes the column that repeats the fewest runs. Spare levels wrap around."""
    sizes = array.max(axis=0) + 1
    taken: list[int] = []
    shares = np.empty((len(array), len(counts)))
    for at in np.argsort(counts, kind="stable")[::-1]:
        free = [one for one in range(len(sizes)) if one not in taken and sizes[one] >= counts[at]]
        if not free:
            return None
        merits = [(-sizes[one], len(np.unique(array[:, [*taken, one]], axis=0))) for one in free]
        taken.append(free[merits.index(max(merits))])
        shares[:, at] = array[:, taken[-1]] % counts[at] / (counts[at] - 1)
    return shares


DESIGNS: dict[str, Design] = {
    "taguchi": _taguchi,
    "factorial": _factorial,
    "composite": _composite,
    "box-behnken": _box_behnken,
    "definitive-screening": _screening,
}
