"""The kriging posterior of each response, and of whether a trial fails, which guides the search."""

from dataclasses import dataclass, field, replace

import numpy as np

from cutexp.algorithms.bayes.modelled import ModelledResponses
from cutexp.models.kriging.likelihood import Likelihood, forms_for
from cutexp.models.kriging.process import Gaussian, Kriging
from cutexp.support.arrays import Floats
from cutexp.trials.trials import Trials


@dataclass
class Hyperparameters:
    """Those from earlier proposals, by response and form."""

    parameters: dict[str, Floats] = field(default_factory=dict)
    trials: dict[str, int] = field(default_factory=dict)  # at the last tuning

    def of(self, key: str, likelihood: Likelihood, trials: int, turn: int) -> Floats:
        """Tuning is the dearest step, and matters less as trials gather. Responses take turns."""
        every = 1 if trials <= 15 else 3 if trials <= 30 else 10
        if key not in self.trials or (trials + turn) // every > (self.trials[key] + turn) // every:
            self.parameters[key] = likelihood.tuned(self.parameters.get(key))
            self.trials[key] = trials
        return self.parameters[key]


@dataclass(frozen=True)
class Posterior:
    modelled: ModelledResponses
    models: list[Kriging]  # of each response times its sign
    signs: Floats  # -1 for a response that was always negative, so that it may be logged
    success: Kriging | None  # above zero where trials succeed; None while none has failed

    @classmethod
    def learn(
        cls,
        modelled: ModelledResponses,
        trials: Trials,
        tunings: Hyperparameters | None = None,
        count: int = 0,
    ) -> "Posterior":
        """`count` is the number of trials made, of which `trials` may hold a part."""
        tunings, features = tunings or Hyperparameters(), modelled.features(trials.settings)
        usable = np.isfinite(features).all(axis=1)

        def learned(column: int, y: Floats, may_log: bool, measured: bool) -> Kriging:
            rows, models = usable & np.isfinite(y), []
            for form in forms_for(y[rows])[: 1 + may_log]:
                likelihood = Likelihood(
                    features[rows],
                    y[rows].clip(-1e100, 1e100),
                    modelled.categorical,
                    form,
                    measured,
                    modelled.ranges,
                    modelled.logarithmic,
                )
                models.append(
                    likelihood.model(tunings.of(f"{column} {form}", likelihood, count, column))
                )
            return min(models, key=lambda model: model.negative_log_posterior)

        signs = np.where((trials.measured >= 0).any(axis=0), 1.0, -1.0)
        measured = bool(modelled.problem.spec.measured)
        models = [
            learned(column, y, not modelled.compared_with_zero[column], measured)
            for column, y in enumerate((trials.measured * signs).T)
        ]
        labels = np.where(trials.failed, -1.0, 1.0)
        success = learned(len(models), labels, False, False) if trials.failed.any() else None
        return cls(modelled, models, signs, success)

    def believing(self, values: Floats) -> "Posterior":
        """As if these trials, whose results are still to come, had measured what is predicted."""
        features = self.modelled.features(values)
        features = features[np.isfinite(features).all(axis=1)]
        return replace(self, models=[model.believing(features) for model in self.models])

    def forecast(self, values: Floats) -> "Forecast":
        features = self.modelled.features(values)
        predictions = [model.predict(features) for model in self.models]
        return Forecast(self, values, predictions)

    def success_margin(self, values: Floats) -> Floats:
        """By how many deviations a trial is expected to succeed."""
        if self.success is None:
            return np.full(len(values), np.inf)
        label = self.success.predict(self.modelled.features(values))
        return label.mean / label.deviation


@dataclass(frozen=True)
class Forecast:
    posterior: Posterior
    values: Floats
    predictions: list[Gaussian]

    def at(self, deviations: Floats) -> tuple[Floats, Floats]:
        """Values and responses for each point and then each row of `deviations` from the means."""
        responses = np.empty((len(self.values), *deviations.shape))
        for column, (one, sign) in enumerate(
            zip(self.predictions, self.posterior.signs, strict=True)
        ):
            own = deviations[:, column, None] if deviations[:, column].any() else np.zeros((1, 1))
            responses[:, :, column] = sign * one.at(own).T
        repeated = np.repeat(self.values, len(deviations), axis=0)
        return repeated, responses.reshape(len(repeated), deviations.shape[1])

    @property
    def medians(self) -> Floats:
        return self.at(np.zeros((1, len(self.predictions))))[1]

    def objectives(self, deviations: Floats) -> Floats:
        """With the axes point, row of `deviations` and objective."""
        table = self.posterior.modelled.objectives(*self.at(deviations))
        return table.reshape(len(self.values), len(deviations), table.shape[1])

    def margins(self) -> Floats:
        """By how many deviations each learned limit is expected to hold.

        The limit is taken as linear in the responses, or in their logarithms where all its models
        are. That is exact for a limit on one response, and on a product of power laws.
        """
        modelled, width = self.posterior.modelled, len(self.predictions)
        if not modelled.learned:
            return np.empty((len(self.values), 0))
        needs = modelled.needs[len(modelled.problem.objectives) :]
        axes = np.eye(width)[needs.any(axis=0)]
        excess = modelled.excess(*self.at(np.vstack((np.zeros(width), axes, -axes))))
        excess = excess.reshape(len(self.values), 1 + 2 * len(axes), len(needs))
        side = np.where(modelled.floors, -1.0, 1.0)
        plain = np.array([not one.logged for one in self.predictions])
        with np.errstate(all="ignore"):
            ratio = side * np.log1p(side * excess)
            logged = ~(needs & plain).any(axis=1) & np.isfinite(ratio).all(axis=1, keepdims=True)
            gap = np.where(logged, ratio, excess)
            deviation = np.sqrt(np.nansum((gap[:, 1:] - gap[:, :1]) ** 2, axis=1) / 2)
            margins = -gap[:, 0] / np.maximum(deviation, 1e-12)
        return np.fmin(np.fmax(margins, -1e6), 1e6)  # and NaN counts as broken
