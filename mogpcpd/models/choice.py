"""The segment model that follows from a kernel."""

import math
from typing import Any

from mogpcpd.data.errors import InputError

from .base import SegmentModel
from .blocks import BandModel, GridModel
from .families import Bands, Dense, Separable, family_of, preset_block
from .gaussian import MOST_COUPLED
from .samples import SampleModel
from .whitening import whitening_for

# The fewest coefficients that a block gives its narrowest band.
BAND_COEFFICIENTS = 3
LONGEST_BLOCK = 4096


def choose_model(
    kernel: Any,
    *,
    preset: str | None,
    rate: float | None,
    n_channels: int,
    n_inputs: int,
    coarse: bool = False,
) -> SegmentModel:
    """With `coarse`, a model may save work: by blocks of samples, or by fewer fits to a step."""
    if kernel is None and preset != "eeg":
        kernel = "rbf"
    family = family_of(kernel, preset=preset, rate=rate, n_inputs=n_inputs)
    if (expected := getattr(kernel, "n_channels", None)) not in (None, n_channels):
        raise InputError(
            f"The kernel is for {expected} channels, and the samples have {n_channels}. "
            "Leave out its `n_channels`, and it follows the samples."
        )
    coupled = n_channels <= MOST_COUPLED
    block = 1 if n_inputs else preset_block(preset, rate)
    match family:
        case Separable(shape) if coarse and block > 1:
            return GridModel(
                n_channels=n_channels, coupled=coupled, block=block, whitening=whitening_for(shape)
            )
        case Separable(shape):
            return SampleModel(
                n_channels=n_channels, coupled=coupled, whitening=whitening_for(shape)
            )
        case Bands(bands, noise):
            return BandModel(
                n_channels=n_channels,
                coupled=coupled,
                block=max(block, _resolving_block(bands)),
                bands=bands,
                noise=noise,
                level=preset != "eeg",
            )
        case Dense(given):
            from .dense import dense_model

            return dense_model(
                given, rate=rate, n_channels=n_channels, n_inputs=n_inputs, refit_probes=not coarse
            )


def _resolving_block(bands: tuple[tuple[float, float], ...]) -> int:
    narrowest = min(high - low for low, high in bands)
    block = max(math.ceil(BAND_COEFFICIENTS / (2 * narrowest)), 8)
    if block > LONGEST_BLOCK:
        raise InputError(
            f"The kernel's narrowest band needs blocks of {block} samples, and the most is "
            f"{LONGEST_BLOCK}. Widen the band, or lower the sampling rate."
        )
    return block
