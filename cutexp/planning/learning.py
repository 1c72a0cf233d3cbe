"""The models of a filled sheet, with error bars wide enough to act on.

Kriging takes its tuned lengths and noise for the truth, and so is too sure after few trials. Here
its deviation is widened to fit its leave-one-out errors, and read as that of Student's t.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr, stdtr, stdtrit
from scipy.stats import qmc

from cutexp.algorithms.bayes.beliefs import Beliefs
from cutexp.algorithms.bayes.unknowns import Unknowns
from cutexp.planning.filled_sheet import FilledSheet
from cutexp.problems.fitted import WEAK_R2
from cutexp.support.arrays import Floats
from cutexp.support.wording import figure
from cutexp.surrogate.kriging import Kriging

INTERVAL = 0.9
DRAWS = 2_048
LEAST_FREEDOM = 3
SUSPECT = 5.0  # typical leave-one-out errors


@dataclass(frozen=True)
class Learned:
    beliefs: Beliefs  # as tuned, for choosing where to look
    widened: Beliefs
    freedom: Floats  # each response's degrees of freedom
    errors: Floats  # each response's leave-one-out RMSE
    floors: Floats  # 0 for a response that was always positive, else -inf
    cautions: list[str]

    @classmethod
    def of(cls, unknowns: Unknowns, sheet: FilledSheet) -> "Learned":
        trials = sheet.trials
        beliefs, features = Beliefs.learn(unknowns, trials), unknowns.features(trials.values)
        models, freedom, errors, cautions = [], [], [], []
        for at, (name, model) in enumerate(zip(unknowns.names, beliefs.models, strict=True)):
            rows = np.isfinite(trials.responses[:, at]) & np.isfinite(features).all(axis=1)
            y, sign = trials.responses[rows, at] * beliefs.signs[at], beliefs.signs[at]
            left_out = model.leave_one_out(features[rows], new_trial=True)
            misses = ((np.log(y) if model.logged else y) - left_out.mean) / left_out.deviation
            models.append(_widened(model, max(1.0, float(np.sqrt(np.mean(misses**2))))))
            freedom.append(max(LEAST_FREEDOM, len(y) - (unknowns.start_size - 3)))
            errors.append(np.sqrt(np.mean((y - left_out.median) ** 2)))
            cautions += _weakness(name, np.log(y) if model.logged else y, left_out.mean)
            worst = int(np.abs(misses).argmax())
            if abs(misses[worst]) > max(3.0, SUSPECT * np.median(np.abs(misses))):
                cautions.append(
                    f"Check {name} in row {np.array(sheet.lines)[rows][worst]}: it is "
                    f"{figure(sign * y[worst])}, where the other trials suggest "
                    f"{figure(sign * left_out.median[worst])}."
                )
        widened = replace(beliefs, models=models)
        signed = (trials.responses <= 0).any(axis=0) | unknowns.compared_with_zero
        floors = np.where(signed, -np.inf, 0.0)
        return cls(beliefs, widened, np.array(freedom), np.array(errors), floors, cautions)

    def medians(self, values: Floats) -> Floats:
        return np.maximum(self.beliefs.forecast(values).medians, self.floors)

    def chances(self, values: Floats, new_trial: bool) -> Floats:
        """That each learned limit is broken: by one cut, or else by the mean of many."""
        unknowns = self.beliefs.unknowns
        needs = unknowns.needs[len(unknowns.problem.objectives) :]
        freedom = np.where(needs, self.freedom, np.inf).min(axis=1)
        return stdtr(freedom, -self.widened.forecast(values, new_trial).margins())

    def risk(self, values: Floats, new_trial: bool) -> Floats:
        """The chance that any limit is broken, or that the cut fails.

        Limits that share a response may exclude each other, so their chances are added.
        """
        unknowns, chances = self.beliefs.unknowns, self.chances(values, new_trial)
        needs = unknowns.needs[len(unknowns.problem.objectives) :]
        groups = needs.argmax(axis=1)
        safe = ndtr(self.beliefs.success_margin(values, new_trial))
        for group in set(groups.tolist()):
            safe = safe * (1 - chances[:, groups == group].sum(axis=1)).clip(0)
        return 1 - safe

    def draws(self, values: Floats, new_trial: bool) -> tuple[Floats, Floats]:
        """Values and responses, with `DRAWS` rows for each point."""
        shares = qmc.Sobol(len(self.freedom), seed=0).random(DRAWS).clip(1e-6, 1 - 1e-6)
        repeated, drawn = self.widened.forecast(values, new_trial).at(stdtrit(self.freedom, shares))
        return repeated, np.maximum(drawn, self.floors)

    def intervals(self, formulas: list[str], values: Floats) -> Floats:
        """What one cut would give. The axes are point, formula, and low, median and high."""
        problem = self.beliefs.unknowns.problem
        drawn = problem.compute(formulas, *self.draws(values, new_trial=True))
        drawn = drawn.reshape(len(values), DRAWS, len(formulas))
        ends = np.array([(1 - INTERVAL) / 2, (1 + INTERVAL) / 2])
        # NaN sorts last, so a formula that is often undefined gets no upper end.
        low, high = np.sort(drawn, axis=1)[:, (ends * DRAWS).astype(np.int64)].transpose(1, 0, 2)
        return np.stack(
            (low, problem.compute(formulas, values, self.medians(values)), high), axis=2
        )


def _widened(model: Kriging, factor: float) -> Kriging:
    """The same means, with every deviation `factor` times as large."""
    return replace(model, spread=model.spread * factor)


def _weakness(name: str, y: Floats, predicted: Floats) -> list[str]:
    explained = 1 - np.mean((y - predicted) ** 2) / np.var(y) if np.ptp(y) else 1.0
    if explained <= 0:
        return [f"So far, the model of {name} predicts a new trial no better than their mean does."]
    if explained < WEAK_R2:
        return [
            f"The model of {name} is weak: it explains {explained:.0%} of new trials' variation."
        ]
    return []
