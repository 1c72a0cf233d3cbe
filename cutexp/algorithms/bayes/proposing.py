"""Chooses the next trials: the expected improvement, times the chance of keeping the limits.

After Jones, Schonlau and Welch (1998), with hypervolume as in Emmerich and others (2006) and
constraints as in Gardner and others (2014). A batch grows one trial at a time.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy.special import log_ndtr, ndtri
from scipy.stats import qmc

from cutexp.algorithms.bayes.design_space import DesignSpace
from cutexp.algorithms.bayes.improvement import Improvement, non_dominated
from cutexp.algorithms.bayes.posterior import Forecast, Posterior
from cutexp.pareto.indicators import Box
from cutexp.support.arrays import Flags, Floats, Points
from cutexp.trials.trials import Trials

DRAWS, WIDE_DRAWS = 64, 8
# A fitted model is too sure of itself, so a few light draws reach much further. One exact optimum
# is won by its last digits, so there they count only once it is polished.
WIDE_REACH, WIDE_WEIGHT, WIDE_WEIGHT_IN_POLISHING = 2.5, 0.1, 1e-7
FLOOR = 1e-9  # of the improvement; it leads the search where no draw improves
SAFE_MARGIN, FAILURE_PENALTY = (
    1.5,
    20.0,
)  # deviations from failing, and the merit lost for each one less
EVEN_CHANCE = 0.4  # of failing: a cut goes nearly halfway from a sound trial to a failed one
POLISHING_GENERATIONS = 45  # a single optimum lies on a narrow ridge along its limits
TABU = 1e9  # the violation of a setting that is not to be tried again

Hazard = Callable[[Floats], Floats]  # of values: above zero where a trial is too risky


@dataclass(frozen=True)
class Proposal:
    point: Floats
    values: Floats
    gain: float  # expected, in units of `box`; inf while no trial keeps the limits
    box: Box | None
    violation: float  # above zero if the search found nothing new, or nothing safe enough


class Proposer:
    def __init__(
        self,
        space: DesignSpace,
        posterior: Posterior,
        trials: Trials,
        rng: Generator,
        hazard: Hazard | None = None,
        failure_chance: Callable[[Floats], Floats] | None = None,  # in place of the posterior's
    ) -> None:
        self.failure_chance = failure_chance
        self.space, self.posterior, self.rng, self.hazard = space, posterior, rng, hazard
        self.modelled = modelled = posterior.modelled
        self.measured = bool(modelled.problem.spec.measured)
        self.polishing = not self.measured and len(modelled.problem.objectives) == 1
        done = trials.settings[~trials.failed]
        # Repeating a measurement tells something. Repeating a call or a failure does not.
        self.tabu = set(map(tuple, trials.settings[trials.failed | (not self.measured)].tolist()))
        if self.measured:
            kept = (posterior.forecast(done).margins() >= 0).all(axis=1)
        else:
            kept = (modelled.excess(done, trials.measured[~trials.failed]) <= 0).all(axis=1)
        self.incumbents = self._medians(done[kept & (space.violation(done) == 0)])
        self.tried = space.points(trials.settings)
        self.draws, self.weights = self._draws()

    def expect(self, values: Floats) -> None:
        """Count on trials whose results are still to come."""
        if len(values):
            kept = self._likely(values) & (self.space.violation(values) == 0)
            self.incumbents = np.vstack((self.incumbents, self._medians(values[kept])))
            self.posterior = self.posterior.believing(values)
            self.tabu |= set(map(tuple, values.tolist()))
            self.tried = np.vstack((self.tried, self.space.points(values)))

    def propose(self) -> Proposal:
        pool = self.space.candidates(self.tried, self.rng)
        box = self._box(pool) if len(self.incumbents) else None
        improvement = Improvement(self.incumbents, box, self.rng) if box else None

        def judge(values: Floats) -> tuple[Floats, Floats]:
            violation = TABU * np.array([tuple(row) in self.tabu for row in values.tolist()])
            violation = violation + (self.hazard(values).clip(0) if self.hazard else 0)
            return violation, self._merit(values, improvement)

        generations = POLISHING_GENERATIONS if self.polishing else None
        points, violation, merit = self.space.search(judge, pool, self.rng, generations)
        if violation[0] >= TABU:  # what the known limits allow may be too thin for the pool
            pool = np.vstack((points, self.space.allowed(self.rng, len(self.tabu) + 8)))
            points, violation, merit = self.space.search(judge, pool, self.rng)
        gain = float(np.exp(merit[0])) if box else np.inf
        return Proposal(points[0], self.space.values(points[:1])[0], gain, box, float(violation[0]))

    def _merit(self, values: Floats, improvement: Improvement | None) -> Floats:
        """The logarithm of the expected gain. With no incumbent, that of being feasible."""
        forecast = self.posterior.forecast(values)
        merit = log_ndtr(forecast.margins()).sum(axis=1)
        # The other models learn nothing from a failure, so their promise there never fades.
        if self.failure_chance:
            chance = self.failure_chance(values)
            merit += np.log1p(1e-12 - chance) - FAILURE_PENALTY * (chance / EVEN_CHANCE - 1).clip(0)
        else:
            success = self.posterior.success_margin(values)
            merit += log_ndtr(success) - FAILURE_PENALTY * (SAFE_MARGIN - success).clip(0)
        if improvement is None:
            return merit
        objectives = forecast.objectives(self.draws)
        gain = improvement.gains(objectives) @ self.weights
        floor = FLOOR / (1 + 100 * improvement.behind(objectives[:, 0])) ** 2
        return merit + np.log(gain + floor) + (self._novelty(forecast) if self.measured else 0)

    def _novelty(self, forecast: Forecast) -> Floats:
        """A cut teaches little where the models are surer than its scatter (Huang et al. 2006)."""
        pairs = zip(forecast.predictions, self.posterior.models, strict=True)
        ratio = np.max([one.deviation / model.noise_deviation for one, model in pairs], axis=0)
        return np.log(1e-12 + 1 - 1 / np.sqrt(1 + ratio**2))

    def _draws(self) -> tuple[Floats, Floats]:
        """The median, then antithetic Sobol draws of the responses that the objectives need."""
        needed = self.modelled.behind_objectives
        if not needed.any():
            return np.zeros((1, len(needed))), np.ones(1)
        sobol = qmc.Sobol(int(needed.sum()), seed=int(self.rng.integers(2**62)))
        half = np.zeros((DRAWS // 2, len(needed)))
        half[:, needed] = ndtri(sobol.random(DRAWS // 2).clip(1e-4, 1 - 1e-4))
        weights = np.ones(DRAWS // 2)
        half[-WIDE_DRAWS:] *= WIDE_REACH
        weights[-WIDE_DRAWS:] = WIDE_WEIGHT_IN_POLISHING if self.polishing else WIDE_WEIGHT
        weights = np.r_[0, weights, weights]
        return np.vstack((np.zeros(len(needed)), half, -half)), weights / weights.sum()

    def _medians(self, values: Floats) -> Floats:
        objectives = self.modelled.objectives(values, self.posterior.forecast(values).medians)
        return objectives[np.isfinite(objectives).all(axis=1)]

    def _likely(self, values: Floats) -> Flags:
        margins = self.posterior.forecast(values).margins()
        return (margins >= 0).all(axis=1) & (self.posterior.success_margin(values) >= 0)

    def _box(self, pool: Points) -> Box:
        """The worst trial would be a poor reference point, so it is the predicted front's."""
        problem = self.modelled.problem
        if len(problem.objectives) == 1:
            return Box.around(self.incumbents)
        if problem.declared_box:
            return problem.declared_box
        values = self.space.values(pool)
        values = values[self.space.violation(values) == 0]
        predicted = self._medians(values[self._likely(values)])
        return Box.around(non_dominated(np.vstack((self.incumbents, predicted))))
