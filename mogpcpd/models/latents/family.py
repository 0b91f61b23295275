"""Any kernel that is a sum of latents, under the default method."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mogpcpd.data.errors import InputError
from mogpcpd.models.family import Family, Numbers, Request
from mogpcpd.models.fitting.stretch import Fitted, Stretch
from mogpcpd.models.given.latents import Latent, Latents, checked_matrix, latents_of
from mogpcpd.models.given.precision import double_precision
from mogpcpd.models.given.terms import Given
from mogpcpd.models.rows import Rows, measured_view
from mogpcpd.models.spectral import presets
from mogpcpd.models.spectral.family import SHORTEST_BLOCK, mixture_caveats
from mogpcpd.models.spectral.features import Layout
from mogpcpd.models.spectral.rows import columns_of, frame_rows
from mogpcpd.models.spectral.sensors import Sensors

# isort: split
from gpflow import kernels

from mogpcpd.kernels import BandLimited, Delta

from .factorized import Factorized
from .features import Features, n_own
from .fourier import Fourier
from .frames import LENGTHS, resolving_length
from .inputs import Spacing, suited
from .model import LatentModel

NUMBERS = Numbers(
    false_alarm_interval=50_000,
    min_segment=16,
    in_samples=True,
    least_steps=3,
    stricter=5,
    least_gain=0.8,
    multiple=0.75,
    persistence=2,
)
"""For a series. Under `eeg` and `motion`, the interval and the least segment are the preset's."""
WINDOW, SAMPLED_WINDOW = 256, 120
LONGEST_EXACT, LONGEST_FACTORIZED = 256, 1024
"""In samples: the longest frame that is factorized on a regular clock, and at any inputs."""


@double_precision()
def claim(request: Request) -> Family | None:
    if request.printed or (request.given and not request.given.is_sum_of_latents):
        return None
    given = request.given
    if not given:
        scales = Spacing.of(request).usual_lengthscales
        kernel = Delta() if request.name == "dirac" else kernels.RBF(lengthscales=scales)
        given = Given(kernel, request.rank)
    return AnyLatents(request=request, given=latents_of(given))


@dataclass(frozen=True, kw_only=True, eq=False)
class AnyLatents(Family):
    given: Latents
    first_checkpoint = 3
    keeps_spacing = True

    def model(self) -> LatentModel:
        return self._model

    def numbers(self) -> Numbers:
        if not self._is_sampled:
            return NUMBERS
        own = presets.NUMBERS[self.request.preset]
        return replace(
            NUMBERS,
            false_alarm_interval=own.false_alarm_interval,
            min_segment=own.min_segment,
            in_samples=False,
            stricter=1,
        )

    def rows(self, stretch: Stretch) -> Rows:
        """Each level and each channel's powers are a view, and so are all powers and couplings."""
        columns, n_latents = columns_of(self._model), self._layout.n_latents
        powers, levels = columns.own[:, :n_latents], columns.own[:, n_latents:]
        groups = [*powers, *levels.reshape(-1, 1)]
        groups += [powers.ravel(), columns.coupling] if len(powers) > 1 else []
        views = [measured_view(group) for group in groups if len(group)]
        return frame_rows(self._model, stretch, self.request, views)

    def fit(self, stretch: Stretch) -> Fitted:
        from .fit import fit_latents

        as_lmc = bool(
            self.request.given and isinstance(self.request.given.kernel, kernels.MultioutputKernel)
        )
        return fit_latents(stretch, self._latents, self._wanted_length, as_lmc=as_lmc)

    def description(self) -> str:
        request, (*signals, white) = self.request, self._latents.all
        names = [latent.name + _rank_of(latent) for latent in signals]
        names.append("noise" if white.rank == 0 else f"Dirac{_rank_of(white)}")
        listed = f"{', '.join(names[:-1])} and {names[-1]}" if signals else names[0]
        way = "weighted periodograms" if self._by_fourier else "Cholesky factors"
        frame, step = (request.length(n) for n in (self._block * self._blocks, self._block))
        steps = f", one every {step}" if self._blocks > 1 else ""
        slope = (
            " Under a linear latent, the slope is watched in place of the level." * self._has_slope
        )
        return f"An LMC of {listed}, by the {way} of frames of {frame}{steps}.{slope}"

    def caveats(self) -> list[str]:
        request, size, wanted = self.request, self._block * self._blocks, self._wanted_length
        said = [remark for _, remark in self._suited if remark]
        if size < wanted:
            longest = size + self._blocks > self._longest
            remedy = "Average the samples down" if longest else "Raise min_segment"
            said.append(
                f"The latents are told apart only roughly: they need frames of "
                f"{request.length(wanted)}, and get {request.length(size)}. {remedy}, or shorten "
                "the longest lengthscale."
            )
        if not self._by_fourier and (size > LONGEST_EXACT or self._is_sampled):
            why = (
                "The inputs are uneven"
                if request.n_inputs
                else "A latent is not known to be stationary"
            )
            said.append(
                f"{why}, so each frame of {size:,} samples is factorized anew. That is slow: "
                "expect 10 to 1,000 microseconds a sample."
            )
        return said + mixture_caveats(request, self._layout.ranks)

    @cached_property
    def _spacing(self) -> Spacing:
        return Spacing.of(self.request)

    @cached_property
    def _matrices(self) -> list[np.ndarray]:
        return [checked_matrix(x, self._spacing.usual_inputs(32)) for x in self.given.signals]

    @cached_property
    def _suited(self) -> list[tuple[Latent, str]]:
        pairs = zip(self.given.signals, self._matrices, strict=True)
        return [suited(latent, self._spacing, matrix) for latent, matrix in pairs]

    @cached_property
    def _latents(self) -> Latents:
        # A latent that grows with its inputs has no variance but what it adds within a frame.
        variance = sum(
            matrix.diagonal().mean() - (0 if latent.is_stationary else matrix.mean())
            for latent, matrix in zip(self.given.signals, self._matrices, strict=True)
        )
        signals = tuple(latent for latent, _ in self._suited)
        return replace(self.given, signals=signals).with_noise(float(variance))

    @cached_property
    def _wanted_length(self) -> int:
        """The samples that a frame needs."""
        if not self._spacing.is_clock:
            return len(self.request.first_inputs)
        periods = [period for latent in self._latents.signals for period in latent.periods]
        cycles = 2 * max(periods, default=0) / self._spacing.step[0]
        if cycles > self._longest:
            unit = " s" * bool(self.request.rate and not self.request.n_inputs)
            raise InputError(
                f"A period of {max(periods):g}{unit} is {cycles / 2:,.0f} samples, which is more "
                f"than the model can remember: the most is {self._longest // 2:,}. "
                "Check its unit, or average the samples down."
            )
        length = resolving_length(self._covariances)
        return max(length, next(size for size in LENGTHS if size >= round(cycles, 6)))

    @cached_property
    def _block(self) -> int:
        """A whole number of the preset's steps, and at most half of `min_segment`."""
        request, usual = self.request, presets.preset_block(self.request)
        block = usual * math.ceil(self._wanted_length / self._blocks / usual)
        block = min(block, self._longest // self._blocks)
        if request.min_segment:
            block = min(block, int(round(request.min_segment * (request.rate or 1), 6) / 2))
        return max(block, SHORTEST_BLOCK)

    @cached_property
    def _model(self) -> LatentModel:
        latents, layout, block, blocks = self._latents.all, self._layout, self._block, self._blocks
        shape = blocks, self._coupled, layout.mixtures
        statistic: Fourier | Factorized
        if self._by_fourier:
            statistic = Fourier(self._covariances, block, *shape)
        else:
            statistic = Factorized(latents, self._spacing.usual_inputs(block * blocks), *shape)
        framing = presets.FRAMINGS[self.request.preset if self._is_sampled else "series"]
        features = Features(
            statistic=statistic,
            layout=layout,
            coupled=self._coupled,
            blocks=blocks,
            sensors=Sensors.of(self.request.channels, gravity=framing.gravity),
            floor=framing.floor if framing.gravity else 1e-9,
            slope=self._has_slope,
        )
        powers = [("power", self._band_of(latent)) for latent in latents]
        return LatentModel(
            layout=layout,
            window=SAMPLED_WINDOW if self._is_sampled else WINDOW,
            coupled=tuple(self._coupled),
            rank_weights=tuple(features.coherence_weights.tolist()) if layout.ranks else (),
            features=features,
            block=block,
            overlap=blocks - 1,
            aspects=(*powers, ("level", None), ("coupling", None)),
            whole_blocks=self._by_fourier,
            longest_gap=blocks - 1,
            needs_clock=not (self.request.n_inputs or self._is_stationary),
        )

    @cached_property
    def _layout(self) -> Layout:
        size = len(self.request.channels)
        ranks = tuple(self._latents.all[q].rank or size for q in self._coupled)
        drifts = self._is_sampled and not presets.FRAMINGS[self.request.preset].level
        return Layout(
            n_channels=size,
            n_latents=len(self._latents.all),
            level=not drifts,
            n_own=n_own(len(self._latents.all), level=not drifts),
            ranks=ranks if min(ranks, default=size) < size else None,
            n_matrices=len(ranks),
        )

    @property
    def _coupled(self) -> list[int]:
        several = len(self.request.channels) > 1
        return [q for q, latent in enumerate(self._latents.all) if several and latent.rank != 0]

    @property
    def _is_sampled(self) -> bool:
        """Whether it is a fast signal, of the preset `eeg` or `motion`."""
        return presets.preset_block(self.request) > 1

    @property
    def _blocks(self) -> int:
        return presets.FRAMINGS[self.request.preset].blocks if self._is_sampled else 2

    @property
    def _is_stationary(self) -> bool:
        return all(latent.is_stationary for latent in self.given.signals)

    @property
    def _has_slope(self) -> bool:
        linear = any(latent.is_linear for latent in self.given.signals)
        return linear and self._spacing.is_clock and bool(self._layout.level)

    @property
    def _longest(self) -> int:
        regular = self._is_stationary and not self.request.n_inputs
        return LENGTHS[-1] if regular else LONGEST_FACTORIZED

    @property
    def _by_fourier(self) -> bool:
        """A series is factorized while that is cheap, since it may lack any of its samples."""
        long = self._is_sampled or self._block * self._blocks > LONGEST_EXACT
        return long and self._is_stationary and not self.request.n_inputs

    @cached_property
    def _covariances(self) -> np.ndarray:
        """[latent, lag], of the latents that are stationary."""
        lags = np.arange(2 * LENGTHS[-1])[:, None] * self._spacing.step
        return np.array([x.at_lags(lags) for x in self._latents.all if x.is_stationary])

    def _band_of(self, latent: Latent) -> tuple[float, float] | None:
        if not isinstance(latent.kernel, BandLimited) or self.request.n_inputs:
            return None
        rate = self.request.rate or 1
        return latent.kernel.low / rate, latent.kernel.high / rate


def _rank_of(latent: Latent) -> str:
    return {None: "", 0: " in each channel apart"}.get(latent.rank, f" of rank {latent.rank}")
