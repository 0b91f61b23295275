"""An LMC of band-limited latents, by Whittle's likelihood of the samples themselves."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy.fft import dct

from mogpcpd.engine.carry import NoCarry
from mogpcpd.engine.holes import plausible
from mogpcpd.engine.model import Aspect
from mogpcpd.engine.runtime import tf
from mogpcpd.models.gaussian.closed_form import ClosedFormModel, Sums
from mogpcpd.models.gaussian.moments import Moments, Running, Whitened
from mogpcpd.models.sums import first_values, observed


@dataclass(frozen=True, kw_only=True)
class WhittleModel(ClosedFormModel):
    """Blocks count as independent of each other.

    A block's cosine transform has nearly independent coefficients, and those in band q have a
    covariance in proportion to B_q. A row holds the block's first sample, and its moments about it.
    """

    block: int = field()
    window: int = 64
    bands: tuple[tuple[float, float], ...]
    """In cycles a sample. They do not overlap."""
    noise: bool
    """Whether the frequencies outside every band count, as noise in each channel."""
    level: bool
    """Whether the means of the blocks count, with a mean and a variance for each channel."""

    @cached_property
    def parts(self) -> list[np.ndarray]:
        """The coefficients of each band, then those of the noise and the level, if they count."""
        indices = np.arange(1, self.block)
        frequencies = indices / (2 * self.block)
        inside = [(low <= frequencies) & (frequencies < high) for low, high in self.bands]
        parts = [indices[chosen] for chosen in inside]
        if self.noise and (outside := ~np.any(inside, 0)).any():
            parts.append(indices[outside])
        return parts + [np.array([0])] * self.level

    @property
    def least(self) -> int:
        narrowest = min(len(part) for part in self.parts[: len(self.bands)])
        return max(math.ceil((self.group_size + 1) / narrowest), 1 + self.level)

    @property
    def n_parameters(self) -> int:
        diagonal = len(self.parts) - len(self.bands) + self.level
        return len(self.bands) * self.n_covariances + diagonal * self.n_channels

    @property
    def aspects(self) -> tuple[Aspect, ...]:  # type: ignore[override]
        bands = [*self.bands, *[None] * (len(self.parts) - len(self.bands))]
        kinds = ("level", "power", "coupling")
        return tuple((kind, None if kind == "level" else band) for band in bands for kind in kinds)

    def summarize(self, samples: np.ndarray, carry: NoCarry) -> np.ndarray:
        blocks = plausible(samples).reshape(-1, self.block, self.n_channels)
        # A channel with a hole is left out of the block whole.
        first = blocks[:, :1] + 0 * blocks.sum(1, keepdims=True)
        values = dct(np.nan_to_num(blocks - first), norm="ortho", axis=1)
        present = np.isfinite(first).astype(float)
        groups = []
        for number, part in enumerate(self.parts):
            is_band = number < len(self.bands)
            whitened = Whitened(
                values=tf.constant(values[:, part]),
                units=present * (part[0] == 0) * self.block**0.5,
                present=present * len(part),
                log_gain=0 * present,
                apart=present.max(-1, keepdims=True) - present if is_band else present,
            )
            groups.append(whitened.summed(coupled=self.coupled).numpy().reshape(len(blocks), -1))
        return np.hstack([first[:, 0], *groups])

    def tabulate(self, rows: tf.Tensor) -> Sums:
        first, size = rows[:, : self.n_channels], self.group_size
        origin = first_values(first)
        offsets = tf.tile(observed(first - origin)[0], [1, len(self.parts)])
        offsets = tf.reshape(offsets, [rows.shape[0], 1, -1, size])
        shape = [rows.shape[0], 1, -1, 5 + size, size]
        packed = tf.reshape(observed(rows[:, self.n_channels :])[0], shape)
        return Sums(Running.of(Moments.unpack(packed).about(-offsets).packed()), first, origin)
