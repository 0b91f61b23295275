"""Dirac, RBF and Matern kernels that are taken a sample at a time."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from mogpcpd.engine.model import Model
from mogpcpd.models.family import MOST_COUPLED, Family, Numbers, Request
from mogpcpd.models.fitting.stretch import Fitted, Stretch
from mogpcpd.models.rows import Rows
from mogpcpd.models.series.rows import series_rows

from .samples import SampleModel
from .whitening import GRID, SHAPES, whitening_for

NUMBERS = Numbers(
    false_alarm_interval=50_000,
    min_segment=16,
    in_samples=True,
    stricter=5,
    least_gain=0.65,
    multiple=1.0,
    persistence=3,
    rest=0.0,
)
FEW_CHANNELS = 3


def claim(request: Request) -> "Separable | None":
    # The default method has a model that does not take many channels as independent.
    if request.n_inputs and len(request.channels) > MOST_COUPLED and not request.printed:
        return None
    if request.given:
        return _of_kernel(request)
    if request.name == "dirac":
        return Separable(request=request, shape=None, rank=request.rank)
    if request.n_inputs:
        return None
    return Separable(request=request, shape="SquaredExponential", rank=request.rank)


@dataclass(frozen=True, kw_only=True, eq=False)
class Separable(Family):
    """B (k + noise ratio) on a regular clock, with B a covariance across the channels."""

    shape: str | None
    """The name of k in `whitening.SHAPES`. With None there is only the noise."""
    rank: int | None

    def model(self) -> Model:
        return SampleModel(
            n_channels=len(self.request.channels),
            ranks=(self.rank,) if self.rank else None,
            whitening=whitening_for(self.shape),
            remembers=not self.request.printed,
        )

    def numbers(self) -> Numbers:
        return NUMBERS

    def rows(self, stretch: Stretch) -> Rows:
        """Its own rows are the samples themselves, so it borrows the features of a series."""
        return series_rows(stretch, self.request)

    def fit(self, stretch: Stretch) -> Fitted:
        from .fit import fit_separable

        return fit_separable(stretch, self.shape, self.rank)

    def description(self) -> str:
        if not self.shape:
            return f"{self.kernel_name}, by its exact likelihood, a sample at a time."
        return (
            f"{self.kernel_name}, a sample at a time. Each side's lengthscale is the likeliest of "
            f"a grid from {GRID[1][0]:g} to {GRID[-1][0]:.0f} samples, and so is its noise."
        )

    def caveats(self) -> list[str]:
        size = len(self.request.channels)
        if not (self.shape and FEW_CHANNELS < size <= MOST_COUPLED):
            return independence_caveats(self.request)
        remedy = "" if self.request.printed else " An RBF with a lengthscale of your own is quick."
        return [f"The grid is slow for {size} channels: 5 to 300 ms a sample.{remedy}"]

    @property
    def kernel_name(self) -> str:
        rank = f" of rank {self.rank}" if self.rank else ""
        return f"An LMC of one {self.shape} latent{rank}" if self.shape else f"A Dirac kernel{rank}"


def independence_caveats(request: Request) -> list[str]:
    if len(request.channels) <= MOST_COUPLED:
        return []
    return [f"Beyond {MOST_COUPLED} channels, this model takes them as independent."]


def takes_time(kernel: Any) -> bool:
    """Whether one column of input is all that it asks for."""
    dimensions = kernel.active_dims
    first = dimensions == slice(None) if isinstance(dimensions, slice) else list(dimensions) == [0]
    return first and np.size(getattr(kernel, "lengthscales", 1)) == 1


def _of_kernel(request: Request) -> Separable | None:
    from gpflow import kernels

    from mogpcpd.models.given.terms import summed_rank

    assert request.given
    if not (signals := request.given.signals):
        return Separable(request=request, shape=None, rank=summed_rank(request.given.white))
    (latent, rank), *more = signals
    shape = next((name for name in SHAPES if type(latent) is getattr(kernels, name)), None)
    # The default method keeps a kernel's own lengthscale, in `latents`.
    if not request.printed or more or request.n_inputs or not (shape and takes_time(latent)):
        return None
    return (
        Separable(request=request, shape=shape, rank=rank)
        if latent.lengthscales.trainable
        else None
    )
