"""What a kernel amounts to. Each family has a model to search with, and a fit for segments."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from mogpcpd.data.errors import InputError
from mogpcpd.presets import PRESETS

NAMES = ("dirac", "rbf", "lmc")


@dataclass(frozen=True)
class Separable:
    """B (k + noise ratio) on a regular clock, with B a covariance across the channels."""

    shape: str | None
    """The name of k in `whitening.SHAPES`. With None there is only the noise."""


@dataclass(frozen=True)
class Bands:
    """A covariance across the channels for each band of frequencies."""

    bands: tuple[tuple[float, float], ...]
    """In cycles a sample. They do not overlap."""
    noise: bool
    of_preset: bool = False


@dataclass(frozen=True)
class Dense:
    """Any GPflow kernel. Passed as `kernel=`, it keeps its kernel off the fast paths."""

    kernel: Any


Family = Separable | Bands | Dense


def family_of(kernel: Any, *, preset: str | None, rate: float | None, n_inputs: int) -> Family:
    """`kernel` is a GPflow kernel, one of `NAMES`, or None for the nearest to the preset."""
    if isinstance(kernel, Dense):
        return kernel
    sampled = None if n_inputs else preset_bands(preset, rate)
    if kernel is not None and not isinstance(kernel, str):
        from .recognition import recognize

        return recognize(kernel, rate=rate, regular=not n_inputs, sampled=sampled)
    name = "lmc" if kernel is None else kernel.lower()
    if name not in NAMES:
        raise InputError(
            f"There is no kernel {kernel!r}. Choose {', '.join(NAMES)}, or give a GPflow kernel."
        )
    if name == "dirac":
        return Separable(None)
    if n_inputs:
        from gpflow.kernels import SquaredExponential

        return Dense(SquaredExponential(lengthscales=[1.0] * n_inputs))
    return sampled if sampled and name == "lmc" else Separable("SquaredExponential")


def preset_block(preset: str | None, rate: float | None) -> int:
    """The samples in one of the preset's steps."""
    if preset in (None, "series"):
        return 1
    if rate is None or rate < 8:
        raise InputError(
            f"The preset {preset!r} needs a sampling rate of at least 8 Hz. "
            "Give the rate, or choose the preset 'series'."
        )
    return round(PRESETS[str(preset)].block * rate)


def preset_bands(preset: str | None, rate: float | None) -> Bands | None:
    if preset_block(preset, rate) == 1:
        return None
    edges = [edge / (rate or 1) for edge in PRESETS[str(preset)].band_edges]
    bands = tuple((low, min(high, 0.5)) for low, high in pairwise(edges) if low < 0.4)
    return Bands(bands, noise=True, of_preset=True)
