"""Bands of frequencies, the presets' or a user's, and the kernels whose spectra need no more."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from mogpcpd.data.errors import InputError
from mogpcpd.engine.model import Model
from mogpcpd.models.family import MOST_COUPLED, Family, Numbers, Request
from mogpcpd.models.fitting.stretch import Fitted, Stretch
from mogpcpd.models.gaussian import family as gaussian
from mogpcpd.models.rows import Rows, View

from .features import Features, mixtures_for
from .model import SpectralModel
from .presets import FRAMINGS, NARROW_WEIGHINGS, NUMBERS, WEIGHINGS, preset_bands, preset_block
from .rows import columns_of, frame_rows
from .sensors import Sensors
from .spectra import Band, Spectra
from .whittle import WhittleModel

LONGEST_BLOCK = 4096
SHORTEST_BLOCK = 4
FRAMES_IN_WINDOW = 120
OTHER_LEVELS = 0.02
"""In hindsight, the weight of a level beside the first sensor's. A compass's is only a heading."""


def claim(request: Request) -> Family | None:
    if request.n_inputs:
        return None
    bands = preset_bands(request.preset, request.rate, printed=request.printed)
    # As printed, motion has an RBF unless its bands are asked for.
    by_default = request.kernel is None and (request.preset == "eeg" or not request.printed)
    if bands and (by_default or request.name == "lmc"):
        ranks = (request.rank,) * len(bands) if request.rank else None
        return Bands(request=request, bands=bands, noise=True, ranks=ranks)
    if request.given and (own := _own_bands(request)):
        return own
    in_frames = preset_block(request) > 1 or len(request.channels) > MOST_COUPLED
    if in_frames and not request.printed and (separable := gaussian.claim(request)):
        return Moments(request=request, shape=separable.shape, rank=separable.rank)
    return None


@dataclass(frozen=True, kw_only=True, eq=False)
class Bands(Family):
    """A covariance across the channels for each band of frequencies."""

    bands: tuple[Band, ...]
    """In cycles a sample. They do not overlap."""
    noise: bool
    ranks: tuple[int, ...] | None

    def model(self) -> Model:
        request, framing = self.request, FRAMINGS[self.request.preset]
        if request.printed:
            return WhittleModel(
                n_channels=len(request.channels),
                ranks=self.ranks,
                block=max(preset_block(request), self._resolving_length, 8),
                bands=self.bands,
                noise=self.noise,
                level=framing.level > 0,
            )
        block = max(preset_block(request), SHORTEST_BLOCK)
        if request.given:
            block = max(block, math.ceil(self._resolving_length / framing.blocks))
        spectra = Spectra(block, framing.blocks, self.bands)
        # A band that lies between the last frequency of a frame and Nyquist's holds nothing.
        held = [q for q, weights in enumerate(spectra.weights) if weights.any()]
        spectra = replace(spectra, bands=tuple(self.bands[q] for q in held))
        return _model(request, spectra, self.ranks and tuple(self.ranks[q] for q in held))

    def numbers(self) -> Numbers:
        return _numbers(self.request)

    def rows(self, stretch: Stretch) -> Rows:
        return _rows(self.model(), stretch, self.request)

    def fit(self, stretch: Stretch) -> Fitted:
        from .fit import fit_bands

        bands, ranks = self.bands, self.ranks
        if not self.request.given:
            # A preset leaves out the slowest waves to search, but a prediction needs them.
            bands, ranks = ((0.0, bands[0][0]), *bands), ranks and (ranks[0], *ranks)
        return fit_bands(stretch, bands, ranks, shared_noise=not self.request.given)

    def description(self) -> str:
        request, model = self.request, self.model()
        edges = (request.rate or 1) * np.array(self.bands)
        names = ", ".join(f"{low:.4g} to {high:.4g}" for low, high in edges)
        unit = "Hz" if request.rate else "cycles a sample"
        ranks = [str(rank) if rank < len(request.channels) else "full" for rank in self.ranks or ()]
        rank = f" of rank {', '.join(ranks if len(set(ranks)) > 1 else ranks[:1])}" if ranks else ""
        way = "by Whittle's likelihood of" if request.printed else "by the power and coherence in"
        frame = request.length((model.overlap + 1) * model.block)
        return f"An LMC of BandLimited latents ({names} {unit}){rank}, {way} frames of {frame}."

    def caveats(self) -> list[str]:
        if self.request.printed:
            return gaussian.independence_caveats(self.request)
        return mixture_caveats(self.request, self.ranks)

    @property
    def warns(self) -> bool:
        return self.request.given is not None

    @property
    def _resolving_length(self) -> int:
        """The samples in which every band is one and a half frequencies wide."""
        length = math.ceil(1.5 / min(high - low for low, high in self.bands))
        if length > LONGEST_BLOCK:
            raise InputError(
                f"The kernel's narrowest band needs blocks of {length} samples, and the most is "
                f"{LONGEST_BLOCK}. Widen the band, or lower the sampling rate."
            )
        return length


@dataclass(frozen=True, kw_only=True, eq=False)
class Moments(gaussian.Separable):
    """A Dirac or an RBF of any lengthscale, on signals too fast or wide to take by the sample."""

    def model(self) -> SpectralModel:
        # Three spectral moments fix a variance, a lengthscale and a noise.
        request, moments = self.request, 3 if self.shape else 1
        block = max(preset_block(request), SHORTEST_BLOCK)
        spectra = Spectra(block, FRAMINGS[request.preset].blocks, moments=moments)
        return _model(request, spectra, (self.rank,) * moments if self.rank else None)

    def numbers(self) -> Numbers:
        return _numbers(self.request)

    def rows(self, stretch: Stretch) -> Rows:
        return _rows(self.model(), stretch, self.request)

    def description(self) -> str:
        model = self.model()
        way = "three spectral moments" if self.shape else "the covariance"
        frame = self.request.length((model.overlap + 1) * model.block)
        return f"{self.kernel_name}, by {way} of frames of {frame}."

    def caveats(self) -> list[str]:
        return mixture_caveats(self.request, (self.rank,) if self.rank else None)

    @property
    def warns(self) -> bool:
        return self.request.given is not None


def mixture_caveats(request: Request, ranks: tuple[int, ...] | None) -> list[str]:
    size, width = mixtures_for(len(request.channels), ranks).shape
    if size == width:
        return []
    return [
        f"The coupling of {size} channels is approximated: each is set against {width} fixed "
        "mixtures of the others, and not against each of them."
    ]


def _numbers(request: Request) -> Numbers:
    return NUMBERS[request.preset] if preset_block(request) > 1 else gaussian.NUMBERS


def _model(request: Request, spectra: Spectra, ranks: tuple[int, ...] | None) -> SpectralModel:
    framing = FRAMINGS[request.preset]
    features = Features(
        spectra=spectra,
        sensors=Sensors.of(request.channels, gravity=framing.gravity),
        framing=framing,
        ranks=ranks if ranks and min(ranks) < len(request.channels) else None,
    )
    return SpectralModel.of(features, FRAMES_IN_WINDOW)


def _rows(model: Model, stretch: Stretch, request: Request) -> Rows:
    """The views are those of the search: everything, all coupling, and each channel's own."""
    assert isinstance(model, SpectralModel)
    columns, framing, weighing = columns_of(model), model.framing, WEIGHINGS[request.preset]
    own, n_pairs = np.ones(columns.own.shape), len(columns.coupling)
    if framing.gravity:
        own[[c for sensor in model.features.sensors.groups[1:] for c in sensor], -1] = OTHER_LEVELS
    coupling = np.full(n_pairs, framing.coupling_share / max(n_pairs, 1))
    shares = np.append((1 - framing.coupling_share) * own / own.sum(), coupling)
    views = [View(np.arange(len(shares)), weighing, shares)]
    if n_pairs:
        narrow = NARROW_WEIGHINGS[request.preset]
        views.append(View(columns.coupling, narrow))
        views += [
            View(channel, narrow, mine) for channel, mine in zip(columns.own, own, strict=True)
        ]
    return frame_rows(model, stretch, request, views)


def _own_bands(request: Request) -> Bands | None:
    """The kernel's bands, cut at every edge, if it has nothing else."""
    from mogpcpd.kernels import BandLimited, Delta
    from mogpcpd.models.given.terms import summed_rank

    assert request.given
    terms, per_second = request.given.signals, request.rate or 1.0
    latents = [term.kernel for term in terms]
    # A Dirac term beside the bands has a coupling to watch, which only `latents` does.
    if not request.printed and any(type(term.kernel) is Delta for term in request.given.white):
        return None
    if not terms or not all(type(k) is BandLimited and gaussian.takes_time(k) for k in latents):
        return None
    for latent in latents:
        if latent.low >= per_second / 2:
            remedy = (
                "Lower the band." if request.rate else "Give the rate, or bands in cycles a sample."
            )
            raise InputError(
                f"The band from {latent.low:g} to {latent.high:g} lies above the highest "
                f"frequency that the samples hold, {per_second / 2:g}. {remedy}"
            )
    edges = {min(edge, per_second / 2) for latent in latents for edge in (latent.low, latent.high)}
    ranks = {
        (low / per_second, high / per_second): summed_rank(covering)
        for low, high in pairwise(sorted(edges))
        if not np.isclose(low, high, atol=0)
        and (covering := [t for t in terms if t.kernel.low <= low and high <= t.kernel.high])
    }
    limited = (
        tuple(rank or len(request.channels) for rank in ranks.values())
        if any(ranks.values())
        else None
    )
    return Bands(request=request, bands=tuple(ranks), noise=request.given.has_noise, ranks=limited)
