"""The settings that may be tried: those inside the bounds that meet every known limit."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from numpy.random import Generator
from scipy.spatial.distance import cdist
from scipy.stats import qmc

from cutexp.algorithms.bayes.modelled import ModelledResponses
from cutexp.errors import InputError
from cutexp.numerics.minimize import minimize
from cutexp.numerics.newton import newton
from cutexp.problems.resolver import ROUNDING
from cutexp.support.arrays import Flags, Floats, Points
from cutexp.support.wording import listed

POOL = 512  # points drawn at a time
NEWTON_STEPS = 6
NUDGE = 1e-6
BINARY_DIGITS = 13
MOST_GENERATIONS = 50

# Of the variables' values: how far each row is from being allowed, and its merit if it is.
Judge = Callable[[Floats], tuple[Floats, Floats]]


class DesignSpace:
    def __init__(self, modelled: ModelledResponses) -> None:
        self.modelled, self.problem, self.known = modelled, modelled.problem, modelled.known
        self.width = len(self.problem.variables)
        self._equal = np.array([limit.is_equality for limit in self.known], bool)

    def values(self, points: Points) -> Floats:
        return self.problem.decode(points)

    def violation(self, values: Floats) -> Floats:
        known = self.problem.evaluator.excess(self.known, values)
        excess = np.hstack((self.problem.space.outside(values) - ROUNDING, known))
        return np.where(np.isnan(excess), 1e9, excess.clip(0, 1e9)).sum(axis=1)

    def points(self, values: Floats) -> Points:
        """The points of these values, to so few binary digits that equal values share a point."""
        (first, _, last), points = self.problem.space.preimage(values), np.full(values.shape, 0.5)
        for digit in range(2, BINARY_DIGITS + 1):
            points += 0.5**digit * (1.0 * (points < first) - (points > last))
        return points

    def allowed(self, rng: Generator, least: int = 1) -> Points:
        """Distinct Sobol points that meet the known limits; if it can, at least `least`."""
        for drawn in self._ever_more(rng, max(POOL, 1 << (2 * least).bit_length())):
            values = self.values(drawn)
            rows = np.flatnonzero(self.violation(values) == 0)
            rows = rows[np.sort(np.unique(values[rows], axis=0, return_index=True)[1])]
            if len(rows) >= least:
                break
        if not len(rows):
            raise self._nothing_allowed(values)
        return drawn[rows]

    def start(self, count: int, rng: Generator) -> Points:
        """The first allowed Sobol points, among them one of each named choice if there is room."""
        pool = self.allowed(rng, count)
        values, kinds = self.values(pool), self.problem.spec.variables.values()
        named = [at for at, variable in enumerate(kinds) if variable.labels]
        firsts = {row for at in named for row in np.unique(values[:, at], return_index=True)[1]}
        rows = list(dict.fromkeys([*sorted(firsts), *range(len(pool))]))
        return pool[np.resize(rows, count)]

    def farthest(self, taken: Floats, count: int, rng: Generator) -> Points:
        """Allowed points, each as far as can be from the values `taken` and from the others."""
        if not len(taken):
            return self.start(count, rng)
        pool = self.allowed(rng, count + len(taken))
        places = self.points(self.values(pool))  # so that one integer has one place
        nearest, rows = cdist(places, self.points(taken)).min(axis=1), []
        for _ in range(count):
            rows.append(int(nearest.argmax()))
            nearest = np.minimum(nearest, cdist(places, places[rows[-1:]])[:, 0])
        return pool[rows]

    def candidates(self, around: Points, rng: Generator) -> Points:
        """Points all over the cube, some on its faces, and points near those of `around`."""
        near = around[rng.integers(len(around), size=POOL // 2)]
        near = near + rng.standard_normal(near.shape) * rng.choice([0.1, 0.1, 0.02], (len(near), 1))
        return self.settled(np.vstack((self._edged(rng, POOL), near.clip(0, 1))))

    def search(
        self, judge: Judge, pool: Points, rng: Generator, generations: int | None = None
    ) -> tuple[Points, Floats, Floats]:
        """Differential evolution from the pool's best. Points, violations and merits, best first.

        A known limit outweighs all else, then comes the judge's violation, and last the merit.
        """

        def judged(points: Points) -> Floats:
            values = self.values(points)
            violation, (more, merit) = self.violation(values), judge(values)
            return np.column_stack((violation, more, np.where(np.isnan(merit), np.inf, -merit)))

        generations = generations or min(4 * self.width + 2, MOST_GENERATIONS)
        points, scores = minimize(judged, pool, rng, generations, self.settled)
        return points, np.where(scores[:, 0] > 0, np.inf, scores[:, 1]), -scores[:, 2]

    def settled(self, points: Points) -> Points:
        """Moved onto the equalities."""
        return self._repaired(points, inequalities=False) if self._equal.any() else points

    def _ever_more(self, rng: Generator, size: int) -> Iterator[Points]:
        """Growing pools, each found with more effort than the last."""
        sobol = qmc.Sobol(self.width, seed=int(rng.integers(2**62)))
        yield (drawn := self.settled(sobol.random(size)))
        yield (drawn := np.vstack((drawn, self.settled(sobol.random(15 * size)))))
        yield (drawn := np.vstack((drawn, self._repaired(drawn[:POOL], inequalities=True))))
        yield np.vstack((drawn, self.search(_indifferent, drawn, rng, 6 * MOST_GENERATIONS)[0]))

    def _edged(self, rng: Generator, count: int) -> Points:
        past = rng.choice([0.1, 0.1, 1.0], (count, 1))
        return rng.uniform(-past, 1 + past, (count, self.width)).clip(0, 1)

    def _repaired(self, points: Points, inequalities: bool) -> Points:
        """Newton steps of least length onto the equalities, and to just inside broken limits."""
        free = np.flatnonzero(self.problem.continuous)
        if not len(free) or not self.known:
            return points
        signed = [replace(limit, is_equality=False) for limit in self.known]

        def misses(at: Points) -> Floats:
            excess = self.problem.evaluator.excess(signed, self.problem.decode(at))
            return np.nan_to_num(excess, posinf=0, neginf=0) + 1e-4 * ~self._equal

        def active(miss: Floats) -> Flags:
            return self._equal | (inequalities & (miss > 0))

        iterations = NEWTON_STEPS * (1 + 4 * inequalities)
        return newton(misses, points, free, iterations, NUDGE, 0.5, True, active)

    def _nothing_allowed(self, values: Floats) -> InputError:
        nearest = values[[self.violation(values).argmin()]]
        excess = self.problem.evaluator.excess(self.known, nearest)[0]
        broken = [f"'{one}'" for one, over in zip(self.known, excess, strict=True) if not over <= 0]
        return InputError(
            f"{self.problem.label}: found no settings that meet the limits on the settings alone. "
            f"The nearest break {listed(broken) or 'their bounds'}."
        )


def _indifferent(values: Floats) -> tuple[Floats, Floats]:
    return np.zeros(len(values)), np.zeros(len(values))
