"""The settings that may be tried: those inside the bounds that meet every known limit."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from numpy.random import Generator
from scipy.spatial.distance import cdist
from scipy.stats import qmc

from cutexp.algorithms.bayes.unknowns import Unknowns
from cutexp.errors import InputError
from cutexp.problems.model import ROUNDING
from cutexp.support.arrays import Floats, Points
from cutexp.support.wording import listed

POOL = 512  # points drawn at a time
NEWTON_STEPS = 6
NUDGE = 1e-6
ELITE = 40
MOST_GENERATIONS = 50

# Of the variables' values: how far each row is from being allowed, and its merit if it is.
Judge = Callable[[Floats], tuple[Floats, Floats]]


class Space:
    def __init__(self, unknowns: Unknowns) -> None:
        self.unknowns, self.problem, self.known = unknowns, unknowns.problem, unknowns.known
        self.width = len(self.problem.variables)
        self._equal = np.array([limit.is_equality for limit in self.known], bool)

    def values(self, points: Points) -> Floats:
        return self.problem.decode(points)

    def violation(self, values: Floats) -> Floats:
        low, high = self.problem.bounds(values)
        outside = np.maximum(low - values, values - high) / np.maximum(np.abs(values), 1e-100)
        excess = np.hstack((outside - ROUNDING, self.problem.excess(self.known, values, None)))
        return np.where(np.isnan(excess), 1e9, excess.clip(0, 1e9)).sum(axis=1)

    def points(self, values: Floats) -> Points:
        """Points of the cube near these values. Bisection, since decoding only ever rises."""
        points = np.full(values.shape, 0.5)
        for _ in range(2):  # bounds may depend on other variables
            start, points = points, np.full(values.shape, 0.5)
            for halving in range(2, 14):
                points += np.sign(values - self.problem.decode(points)) * 0.5**halving
            if np.array_equal(start, points):
                break
        return np.nan_to_num(points, nan=0.5)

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

        ranks = judged(pool)
        best = np.lexsort(ranks.T[::-1])[:ELITE]
        points, ranks = pool[best], ranks[best]
        size = len(points)
        for _ in range(generations or min(4 * self.width + 2, MOST_GENERATIONS)):
            leaders = np.lexsort(ranks.T[::-1])[rng.integers(max(size // 5, 1), size=size)]
            one, other = points[rng.integers(size, size=(2, size))]
            moved = points + rng.uniform(0.3, 1, (size, 1)) * (
                points[leaders] - points + one - other
            )
            trial = np.where(rng.random(points.shape) < 0.9, moved, points)
            trial = self.settled(trial.clip(0, 1))
            new = judged(trial)
            first_difference = (np.arange(size), (new != ranks).argmax(axis=1))
            better = new[first_difference] <= ranks[first_difference]
            points[better], ranks[better] = trial[better], new[better]
        best = np.lexsort(ranks.T[::-1])
        violation = np.where(ranks[best, 0] > 0, np.inf, ranks[best, 1])
        return points[best], violation, -ranks[best, 2]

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
            excess = self.problem.excess(signed, self.problem.decode(at), None)
            return np.nan_to_num(excess, posinf=0, neginf=0) + 1e-4 * ~self._equal

        points = points.copy()
        for _ in range(NEWTON_STEPS * (1 + 4 * inequalities)):
            miss = misses(points)
            active = self._equal | (inequalities & (miss > 0))
            if np.abs(miss * active).max() < 1e-12:
                break
            nudges = np.where(points[:, free] > 0.5, -NUDGE, NUDGE)
            nudged = points[:, None] + np.eye(self.width)[free] * nudges[:, :, None]
            moved = misses(nudged.reshape(-1, self.width)).reshape(len(points), len(free), -1)
            slopes = (moved - miss[:, None]) / nudges[:, :, None] * active[:, None]
            step = _least_step(slopes, miss * active)
            blocked = np.abs(points[:, free] + step - 0.5) > 0.5
            blocked &= np.abs(points[:, free] - 0.5) == 0.5
            step = _least_step(slopes * ~blocked[:, :, None], miss * active)
            points[:, free] = (points[:, free] + step.clip(-0.5, 0.5)).clip(0, 1)
        return points

    def _nothing_allowed(self, values: Floats) -> InputError:
        nearest = values[[self.violation(values).argmin()]]
        excess = self.problem.excess(self.known, nearest, None)[0]
        broken = [f"'{one}'" for one, over in zip(self.known, excess, strict=True) if not over <= 0]
        return InputError(
            f"{self.problem.label}: found no settings that meet the limits on the settings alone. "
            f"The nearest break {listed(broken) or 'their bounds'}."
        )


def _least_step(slopes: Floats, miss: Floats) -> Floats:
    return -np.einsum("nlv,nl->nv", np.linalg.pinv(slopes, rcond=1e-9), miss)


def _indifferent(values: Floats) -> tuple[Floats, Floats]:
    return np.zeros(len(values)), np.zeros(len(values))
