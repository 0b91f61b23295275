"""The model that follows from a kernel's family. A new model is registered here."""

import math
from dataclasses import dataclass, replace

from mogpcpd.data.errors import InputError
from mogpcpd.engine.model import GaussianProcess, Model

from .families import MOST_COUPLED, Bands, Dense, Family, Separable, Series
from .gaussian.samples import SampleModel
from .gaussian.whitening import whitening_for
from .gaussian.whittle import WhittleModel
from .series.model import SeriesModel
from .spectral.features import Features
from .spectral.framing import Framing
from .spectral.model import SpectralModel
from .spectral.sensors import Sensors, group_axes
from .spectral.spectra import Spectra

LONGEST_BLOCK = 4096
SHORTEST_BLOCK = 4
FRAMES_IN_WINDOW = 120


@dataclass(frozen=True, kw_only=True)
class Source:
    """What a model needs to know of the samples."""

    rate: float | None
    channels: tuple[str, ...]
    n_inputs: int
    framing: Framing
    period: float | None = None
    """In seconds, or in samples where there is no rate."""

    @property
    def block(self) -> int:
        """The samples in one of the preset's steps."""
        return 1 if self.n_inputs else max(round(self.framing.block * (self.rate or 1)), 1)


def choose_model(family: Family, source: Source) -> Model:
    """For the default method. Fast or wide signals are taken a frame at a time."""
    size = len(source.channels)
    match family:
        case Series():
            return _series(source)
        case Bands(bands, _, ranks):
            blocks, block = source.framing.blocks, source.block
            if not family.of_preset:
                block = max(block, math.ceil(_resolving_length(bands) / blocks))
            return _spectral(Spectra(max(block, SHORTEST_BLOCK), blocks, bands), ranks, source)
        case Separable(shape, rank) if source.block > 1 or size > MOST_COUPLED:
            # Three spectral moments fix a variance, a lengthscale and a noise.
            moments, block = 3 if shape else 1, max(source.block, SHORTEST_BLOCK)
            spectra = Spectra(block, source.framing.blocks, moments=moments)
            return _spectral(spectra, (rank,) * moments if rank else None, source)
    return exact_model(family, source, as_printed=False)


def exact_model(family: Family, source: Source, *, as_printed: bool = True) -> GaussianProcess:
    """The model with the likelihood of the samples themselves, as the printed method needs."""
    size = len(source.channels)
    match family:
        case Separable(shape, rank):
            return SampleModel(
                n_channels=size,
                ranks=(rank,) if rank else None,
                whitening=whitening_for(shape),
                remembers=not as_printed,
            )
        case Bands(bands, noise, ranks):
            return WhittleModel(
                n_channels=size,
                ranks=ranks,
                block=max(source.block, _resolving_length(bands), 8),
                bands=bands,
                noise=noise,
                level=source.framing.level > 0,
            )
        case Dense(kernel):
            from .dense.model import dense_model

            sizes = {"n_channels": size, "n_inputs": source.n_inputs}
            return dense_model(kernel, rate=source.rate, refit_probes=as_printed, **sizes)
    raise TypeError(f"{family} has no likelihood of the samples.")


def _series(source: Source) -> SeriesModel:
    model, per_second = SeriesModel(len(source.channels)), source.rate or 1
    if not source.period:
        return model
    period, widest = source.period * per_second, model.widest_window / model.window
    if not 2 <= round(period, 6) <= model.longest_period * widest:
        unit = " s" if source.rate else ""
        raise InputError(
            f"A period of {source.period:g}{unit} is {period:.4g} samples. It must be from 2 to "
            f"{int(model.longest_period * widest):,} samples for so many channels, which is from "
            f"{2 / per_second:g} to {model.longest_period * widest / per_second:g}{unit}. "
            + ("Check its unit." if period < 2 else "Average the samples down, or leave it out.")
        )
    factor = 2 ** max(math.ceil(math.log2(period / model.longest_period)), 0)
    return replace(model, period=period, window=model.window * factor)


def _spectral(spectra: Spectra, ranks: tuple[int, ...] | None, source: Source) -> SpectralModel:
    size, gravity = len(source.channels), source.framing.gravity
    if spectra.bands:
        # A band that lies between the last frequency of a frame and Nyquist's holds nothing.
        held = [q for q, weights in enumerate(spectra.weights) if weights.any()]
        spectra = replace(spectra, bands=tuple(spectra.bands[q] for q in held))
        ranks = ranks and tuple(ranks[q] for q in held)
    groups = group_axes(source.channels) if gravity else tuple((n,) for n in range(size))
    features = Features(
        spectra=spectra,
        sensors=Sensors(groups, gravity),
        framing=source.framing,
        ranks=ranks if ranks and min(ranks) < size else None,
    )
    return SpectralModel.of(features, FRAMES_IN_WINDOW)


def _resolving_length(bands: tuple[tuple[float, float], ...]) -> int:
    """The samples in which every band is one and a half frequencies wide."""
    length = math.ceil(1.5 / min(high - low for low, high in bands))
    if length > LONGEST_BLOCK:
        raise InputError(
            f"The kernel's narrowest band needs blocks of {length} samples, and the most is "
            f"{LONGEST_BLOCK}. Widen the band, or lower the sampling rate."
        )
    return length
