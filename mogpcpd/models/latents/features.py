"""A frame's row: for each latent, every channel's log power and its coherence with the others."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy.special import polygamma

from mogpcpd.engine.carry import Latest, Running
from mogpcpd.models.spectral.features import Layout, log_moves
from mogpcpd.models.spectral.sensors import SensorCarry, Sensors

from .statistics import Statistic, Statistics

TAPER_LOSS = 1.35
"""A tapered frame tells as much as a plain one that is this many times shorter."""
CAUTION = 12.0
"""Multiplies the level's expected variance. A latent that is twice as slow as its kernel says
looks an eighth as strong within a frame, and yet wanders further."""
STILLEST = 1e-3
"""In expected variances. A level that does not move at all has no finite logarithm."""
WILDEST = 1e6
"""In sensor scales. A mean farther out is a glitch, and would swamp the running totals."""


def n_own(n_latents: int, *, level: bool) -> int:
    """A channel's *values* are its log powers, and then any level.

    Its own features are those, their squares, and their squared moves from the last step. A level
    adds two logarithms: of its expected variance, and of its squared move.
    """
    return 3 * (n_latents + level) + 2 * level


@dataclass
class Carry:
    sensors: SensorCarry = field(default_factory=SensorCarry)
    last_power: Latest = field(default_factory=Latest)
    log_power: Running = field(default_factory=Running)
    last_mean: Latest = field(default_factory=Latest)
    last_values: Latest = field(default_factory=Latest)
    last_time: Latest = field(default_factory=Latest)
    origin: np.ndarray | None = None
    """Each channel's first mean."""
    ever_seen: Running = field(default_factory=Running)
    totals: Running = field(default_factory=Running)


@dataclass(frozen=True, kw_only=True, eq=False)
class Features:
    """Powers and coherences are scaled so that, under the kernel, each varies by 1 a step."""

    statistic: Statistic
    layout: Layout
    coupled: list[int]
    """The latents whose coherence is watched."""
    blocks: int
    sensors: Sensors
    floor: float
    """The power that counts as none, as a share of the sensor's squared scale."""
    slope: bool
    """Whether the level's slope is watched in its place, as under a linear latent."""

    @cached_property
    def coherence_weights(self) -> np.ndarray:
        return np.sqrt(self.statistic.freedom[self.coupled] / self._redundancy)

    def rows(self, frames: Statistics, carry: Carry) -> np.ndarray:
        """[frame, features]: every channel's own, then every channel's coherences."""
        scale = self.sensors.scales(frames.mean, frames.power.sum(-1), carry.sensors)
        floor = self.floor * scale[..., None] ** 2
        moves = np.nan_to_num(log_moves(frames.power, floor, carry.last_power))
        values = carry.log_power.sum(moves) * self._power_weights + 0 * frames.power
        if self.layout.level:
            values = np.concatenate([values, self._level(frames, scale, carry)[..., None]], -1)
        squared_moves = np.nan_to_num(values - carry.last_values.before(values)) ** 2 + 0 * values
        own = [values, values**2, squared_moves]
        if self.layout.level:
            variance = CAUTION * frames.mean_variance[..., None] + floor + 1e-300
            variance += 0 * values[..., -1:]
            own += [np.log(variance), np.log(squared_moves[..., -1:] + STILLEST * variance)]
        parts = [np.concatenate(own, -1), self._coherence(frames, floor, carry)]
        return np.hstack([part.reshape(len(scale), -1) for part in parts])

    def _level(self, frames: Statistics, scale: np.ndarray, carry: Carry) -> np.ndarray:
        """[frame, channel], in the data's units."""
        seen = np.isfinite(frames.mean)
        first = np.take_along_axis(frames.mean, seen.argmax(0)[None], 0)[0]
        carry.origin = (
            first if carry.origin is None else np.where(np.isnan(carry.origin), first, carry.origin)
        )
        level = frames.mean - carry.origin
        level[(np.abs(level) > WILDEST * scale) & (scale > 0)] = np.nan
        if self.slope:
            steps = frames.time - carry.last_time.before(frames.time)
            level = (level - carry.last_mean.before(level)) / np.where(steps > 0, steps, np.nan)
        return level

    def _coherence(self, frames: Statistics, floor: np.ndarray, carry: Carry) -> np.ndarray:
        power, absent = frames.power[..., self.coupled], np.isnan(frames.power[..., -1])
        weights = self.coherence_weights * power / (power + floor + 1e-300)
        coherence = frames.coherence * weights[..., None]
        lost = absent & (carry.ever_seen.peak(~absent) > 0)
        if not absent.any():
            return coherence
        singly = self.layout.mixtures.shape[1] == self.layout.n_channels
        spoilt = absent if singly else lost.any(1, keepdims=True)
        return np.where(spoilt[:, None, None], np.nan, coherence)

    @cached_property
    def _power_weights(self) -> np.ndarray:
        return (polygamma(1, self.statistic.freedom / 2) * self._redundancy) ** -0.5

    @property
    def _redundancy(self) -> float:
        """How many steps tell as much as one whole, plain frame."""
        return self.blocks if self.blocks > 1 else TAPER_LOSS
