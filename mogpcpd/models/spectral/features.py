"""A frame's row: each channel's log powers, its level, and its coherence with the others."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from mogpcpd.engine.carry import Latest, Running
from mogpcpd.models.family import MOST_COUPLED, WIDE_RANK

from .presets import Framing
from .sensors import SensorCarry, Sensors
from .spectra import Frames, Spectra


@dataclass(frozen=True, kw_only=True)
class Layout:
    """The shape of a row, which is all that the search needs to know of it."""

    n_channels: int
    n_latents: int
    level: bool
    n_own: int
    """How many of a channel's features involve no other channel."""
    ranks: tuple[int, ...] | None
    """The rank of each coherence matrix, or None for full rank."""
    n_matrices: int

    @cached_property
    def mixtures(self) -> np.ndarray:
        return mixtures_for(self.n_channels, self.ranks)


def mixtures_for(n_channels: int, ranks: tuple[int, ...] | None) -> np.ndarray:
    """The combinations [channel, m] that coherence is taken with. For few channels, the identity.

    A matrix of low rank shows in its product with a few fixed directions, as in Nystrom's
    method, so the cost grows with the channels and not with their pairs.
    """
    width = max([WIDE_RANK, *(2 * rank for rank in ranks or () if rank < n_channels)])
    if n_channels <= max(MOST_COUPLED, width):
        return np.eye(n_channels)
    # The old generator's stream never changes, and a checkpoint depends on it.
    return np.random.RandomState(0).choice([-1.0, 1.0], (n_channels, width)) / np.sqrt(n_channels)


@dataclass
class Carry:
    sensors: SensorCarry = field(default_factory=SensorCarry)
    last_power: Latest = field(default_factory=Latest)
    last_mean: Latest = field(default_factory=Latest)
    own_features: Running = field(default_factory=Running)
    ever_seen: Running = field(default_factory=Running)
    totals: Running = field(default_factory=Running)


@dataclass(frozen=True, kw_only=True)
class Features:
    spectra: Spectra
    sensors: Sensors
    framing: Framing
    ranks: tuple[int, ...] | None
    """Of each latent's B_q."""

    @cached_property
    def layout(self) -> Layout:
        n_channels, n_latents = sum(map(len, self.sensors.groups)), len(self.spectra.weights)
        n_matrices = 1 if self._pooled else n_latents * (1 + self._complex)
        return Layout(
            n_channels=n_channels,
            n_latents=n_latents,
            level=self.framing.level > 0,
            n_own=n_latents + (self.framing.level > 0),
            ranks=self.ranks and self.ranks[:n_matrices],
            n_matrices=n_matrices * (n_channels > 1),
        )

    def rows(self, frames: Frames, carry: Carry) -> np.ndarray:
        """[frame, features]: every channel's own, then every channel's coherences."""
        mean, waves = frames
        power = self.spectra.power(waves)
        variance = power[..., 0] if self.spectra.moments else np.einsum("fcq->fc", power)
        scale = self.sensors.scales(mean, variance, carry.sensors)
        floor = self.framing.floor * scale[..., None] ** 2
        parts = [self._own(mean, power, scale, floor, carry)]
        if self.layout.n_matrices:
            parts.append(self._coherence(waves, power + floor, carry))
        return np.hstack([part.reshape(len(mean), -1) for part in parts])

    def _own(
        self,
        mean: np.ndarray,
        power: np.ndarray,
        scale: np.ndarray,
        floor: np.ndarray,
        carry: Carry,
    ) -> np.ndarray:
        """log(power + floor) and mean / scale, up to a constant: [frame, channel, feature].

        Each is summed from its moves between frames, with both frames under the newer scale. So
        what is learnt of the scale never looks like a change.
        """
        moves = log_moves(power, floor, carry.last_power)
        shift = mean - carry.last_mean.before(mean)
        if self.layout.level:
            # A signal that was flat has no scale yet.
            tilt = shift / (np.maximum(scale, 1e-4 * np.abs(shift)) + 1e-300)
            moves = np.concatenate([moves, self.framing.level * tilt[..., None]], -1)
        moves[np.isnan(moves)] = 0
        return carry.own_features.sum(moves) + 0 * mean[..., None]

    def _coherence(self, waves: np.ndarray, power: np.ndarray, carry: Carry) -> np.ndarray:
        """[frame, channel, matrix, mixture], NaN where it involves a missing channel."""
        mixtures, absent = self.layout.mixtures, np.isnan(power[..., 0])
        lost = absent & (carry.ever_seen.peak(~absent) > 0)
        if holed := absent.any():
            waves = np.nan_to_num(waves)
        coherence = self.spectra.coherence(waves, power, mixtures, pooled=self._pooled)
        parts = [coherence.real, coherence.imag] if self._complex else [coherence.real]
        coherence = self.framing.coupling * np.concatenate(parts, 2)
        if holed:
            spoilt = absent if len(mixtures) == mixtures.shape[1] else lost.any(1, keepdims=True)
            coherence = np.where(absent[..., None, None] | spoilt[:, None, None], np.nan, coherence)
        return coherence

    @property
    def _complex(self) -> bool:
        """Whether coherence keeps its phase. Under a rank it cannot: an LMC's W_q are real."""
        return self.framing.phases and not self.ranks

    @property
    def _pooled(self) -> bool:
        return not self.framing.phases and len(set(self.ranks or ())) < 2


def log_moves(power: np.ndarray, floor: np.ndarray, latest: Latest) -> np.ndarray:
    """How far each log(power + floor) lies from that of the last frame, under the same floor."""
    before = latest.before(power)
    floor = floor + 1e-20 * (power + before) + 1e-300
    return np.log((power + floor) / (before + floor))
