"""How far apart the inputs lie, and whether a latent can be seen at that spacing."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from mogpcpd.models.family import Request
from mogpcpd.models.given.latents import Latent

# isort: split
from gpflow import kernels
from gpflow.base import Parameter
from gpflow.utilities import deepcopy, positive

from mogpcpd.models.given.precision import double_precision

USUAL_LENGTHSCALE = 1.0
"""In steps between inputs, where none is given."""
FAINTEST = 0.02
"""A latent whose correlations from sample to sample are all under this is white noise."""


@dataclass(frozen=True, eq=False)
class Spacing:
    """It is judged from the first inputs alone, so that no later one is used."""

    first: np.ndarray
    """[sample, dimension]"""
    step: np.ndarray
    """[dimension]: the usual distance from one input to the next."""

    @classmethod
    def of(cls, request: Request) -> Self:
        if not request.n_inputs:
            step = np.array([1 / (request.rate or 1)])
            return cls(np.arange(2)[:, None] * step, step)
        steps = np.abs(np.diff(request.first_inputs, axis=0))
        usual = [_usual(column[column > 0]) for column in steps.T]
        return cls(request.first_inputs, np.array(usual))

    @property
    def is_clock(self) -> bool:
        """Whether the inputs are one rising column."""
        return self.first.shape[1] == 1 and bool((np.diff(self.first[:, 0]) >= 0).all())

    @property
    def usual_lengthscales(self) -> np.ndarray:
        return np.squeeze(USUAL_LENGTHSCALE * self.step)

    def usual_inputs(self, count: int) -> np.ndarray:
        """[sample, dimension]: what a frame's inputs are like."""
        if self.is_clock:
            return self.first[0] + np.arange(count)[:, None] * self.step
        return self.first[np.arange(count) % len(self.first)]


@double_precision()
def suited(latent: Latent, spacing: Spacing, matrix: np.ndarray) -> tuple[Latent, str]:
    """The latent, with another lengthscale if it needs and allows one, and what to say of it.

    `matrix` is the latent's on some usual inputs.
    """
    if not (latent.is_stationary and spacing.is_clock):
        return latent, ""
    name, step = latent.name, spacing.step[0]
    if min(latent.periods, default=np.inf) < 2 * step * (1 - 1e-9):
        return latent, f"{name} has a period under two steps of {step:.4g}. Check its unit."
    if latent.periods or np.abs(matrix[0, 1:]).max() >= FAINTEST * matrix[0, 0]:
        return latent, ""
    said = f"{name} is only white noise at inputs {step:.4g} apart"
    if not (isinstance(latent.kernel, kernels.Stationary) and latent.kernel.lengthscales.trainable):
        return latent, f"{said}. Check the unit of its lengthscale."
    kernel = deepcopy(latent.kernel)
    kernel.lengthscales = Parameter(spacing.usual_lengthscales, transform=positive())
    remark = f"{said}, so the search takes a lengthscale of {spacing.usual_lengthscales:.4g}."
    return replace(latent, kernel=kernel), f"{remark} Give your own in the inputs' unit."


def _usual(steps: np.ndarray) -> float:
    """Their mean, but for any gap."""
    return float(np.minimum(steps, 5 * np.median(steps)).mean()) if len(steps) else 1.0
