"""Robust BOCPD with model selection (Knoblauch, Jewson and Damoulas, 2018).

The authors refit each run's variational posterior to all of its samples by stochastic gradients,
and adapt both betas and the prior as they go. Here each sample updates the posterior once, the
betas stay, and the prior's scale is learnt on a prefix.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Self

import numpy as np

from .base import Detection
from .beta_divergence import Update, robust_score, robust_update
from .run_lengths import Bayesian, Slots, follow_runs, rarity, trace_back
from .unknown_scale import MEAN_VARIANCE, PRIOR_SHAPE

# Beyond this many channels, a second lag has more coefficients than a segment has samples.
MOST_CHANNELS_FOR_TWO_LAGS = 8


def residual_variance(regressors: np.ndarray, values: np.ndarray) -> float:
    """Of a least-squares fit, with one imagined residual of 1 to keep it above zero."""
    coefficients, _, rank, _ = np.linalg.lstsq(regressors, values, rcond=None)
    squares = ((values - regressors @ coefficients) ** 2).sum() / values.shape[1]
    return float((squares + 1) / (len(values) - rank + 1))


class Autoregression:
    """Each run's belief about the coefficients of one vector autoregression with an intercept."""

    def __init__(self, values: np.ndarray, order: int, runs: int, prefix: int) -> None:
        length, channels = values.shape
        self._values = values
        past = [np.pad(values, ((lag, 0), (0, 0)))[:length] for lag in range(1, order + 1)]
        self._regressors = np.hstack([np.ones((length, 1)), *past])
        self.scale = residual_variance(self._regressors[:prefix], values[:prefix])
        # The belief counts in units of the noise, which in a smooth signal is small.
        variances = [MEAN_VARIANCE] + [1 / channels] * (order * channels)
        self._prior = np.diag(variances)[..., None] / self.scale
        self.covariances = np.tile(self._prior, runs)
        self.means = np.zeros((len(self._prior), channels, runs))

    def restart(self, runs: np.ndarray) -> None:
        self.covariances[..., runs] = self._prior
        self.means[..., runs] = 0

    def project(self, time: int) -> tuple[np.ndarray, np.ndarray]:
        """The sample's leverage and squared error [run]."""
        x, runs = self._regressors[time], self.means.shape[2]
        self._direction = (x @ self.covariances.reshape(len(x), -1)).reshape(-1, runs)
        predicted = (x @ self.means.reshape(len(x), -1)).reshape(-1, runs)
        self._errors = self._values[time, :, None] - predicted
        return x @ self._direction, (self._errors**2).sum(axis=0)

    def learn(self, gain: np.ndarray, shrinkage: np.ndarray) -> None:
        """Take in the sample that was last projected."""
        self.means += (gain * self._direction)[:, None] * self._errors
        self.covariances -= shrinkage * (self._direction[:, None] * self._direction)


class RobustAutoregressions:
    """A predictor whose scores and updates both come from the beta divergence."""

    def __init__(
        self,
        values: np.ndarray,
        shape: tuple[int, int, int],
        *,
        prefix: int,
        orders: Sequence[int],
        run_betas: Sequence[float],
        parameter_betas: Sequence[float],
    ) -> None:
        self._shape, self._channels = shape, values.shape[1]
        self._runs = shape[1] * shape[2]
        self.models = [Autoregression(values, order, self._runs, prefix) for order in orders]
        self._run_beta = np.tile(np.repeat(run_betas, shape[2]), shape[0])
        self._parameter_beta = np.tile(np.repeat(parameter_betas, shape[2]), shape[0])
        self.shapes = np.full(np.prod(shape), PRIOR_SHAPE)
        self._prior_rates = self.shapes * np.repeat([one.scale for one in self.models], self._runs)
        self.rates = self._prior_rates.copy()

    def restart(self, slots: np.ndarray) -> None:
        self.shapes[slots], self.rates[slots] = PRIOR_SHAPE, self._prior_rates[slots]
        by_model = slots.reshape(len(self.models), -1) % self._runs
        for model, runs in zip(self.models, by_model, strict=True):
            model.restart(runs)

    def observe(self, time: int) -> np.ndarray:
        leverage, squared_error = np.hstack([model.project(time) for model in self.models])
        variance = self.rates / self.shapes * (1 + leverage)
        score = robust_score(
            squared_error, 2 * self.shapes, variance, self._channels, self._run_beta
        )
        update = robust_update(
            leverage, squared_error, self.shapes, self.rates, self._channels, self._parameter_beta
        )
        self._learn(update, leverage)
        return score.reshape(self._shape)

    def _learn(self, update: Update, leverage: np.ndarray) -> None:
        self.shapes, self.rates = update.shape, update.rate
        shrinkage = update.weight / (1 + update.weight * leverage)
        for number, model in enumerate(self.models):
            own = slice(number * self._runs, (number + 1) * self._runs)
            model.learn(update.gain[own], shrinkage[own])


@dataclass(frozen=True, kw_only=True)
class RBOCPDMS(Bayesian):
    """Its result is the most probable segmentation, which later samples may revise.

    The betas are divided by the number of channels, since log densities grow with it.
    """

    run_beta: float = 0.15
    parameter_beta: float = 0.05
    orders: tuple[int, ...] | None = None
    """The autoregressions to choose from: unless given, 0 and 1, and 2 for few channels."""

    @classmethod
    def _sweep(
        cls, detectors: Sequence[Self], values: np.ndarray, prefix: int
    ) -> list[list[Detection]]:
        length, channels = values.shape
        usual = (0, 1, 2) if channels <= MOST_CHANNELS_FOR_TWO_LAGS else (0, 1)
        found = []
        for orders, members in groupby(detectors, lambda detector: detector.orders or usual):
            group = list(members)
            shape = (len(orders), len(group), Slots.count())
            predictor = RobustAutoregressions(
                values,
                shape,
                prefix=prefix,
                orders=orders,
                run_betas=[detector.run_beta / channels for detector in group],
                parameter_betas=[detector.parameter_beta / channels for detector in group],
            )
            hazards = [detector.log_hazard(channels) for detector in group]
            runs = follow_runs(predictor, shape, hazards, length)
            found += [trace_back(last_cut) for last_cut in runs.last_cut.T]
        return found

    @classmethod
    def candidate(cls, variant: int, level: float) -> Self:
        return cls(run_beta=(1e-4, 0.15)[variant], **rarity(level))
