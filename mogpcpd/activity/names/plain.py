"""Features of channels that are no worn device's: EEG, muscles, a series."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from mogpcpd.models.spectral.spectra import Frames

from .bouts import Bouts
from .windows import Reader

EEG_FRAME, EEG_EDGES = 2.0, (0.75, 3.75, 7.75, 12.75, 19.75, 30.25)
"""In seconds and in Hz."""
_SHORTEST_FRAME, _LONGEST_FRAME = 8, 256
# A channel is coupled with this many after it, so that the features grow only as the channels do.
_NEIGHBOURS = 4
# Beside a log power, which has the weight 1.
_COHERENCE, _LEVEL = 3.0, 2.0
_FLOOR, _FARTHEST = 1e-6, 1e3
_SURVEYED = 256


def octaves(bout: float) -> tuple[int, tuple[float, ...]]:
    """A frame, in samples, of which a typical bout holds four, and its bands in cycles a sample."""
    size = 2 ** int(np.log2(np.clip(bout / 4, _SHORTEST_FRAME, _LONGEST_FRAME)))
    return size, tuple((2**n - 0.5) / size for n in range(size.bit_length() - 1))


def centres_and_scales(sources: Iterable[tuple[Reader, Bouts]]) -> tuple[np.ndarray, np.ndarray]:
    """Each channel's mean, and its deviation within an activity."""
    means, variances, names = [], [], []
    for reader, bouts in sources:
        owners = [name for name, spans in bouts.items() for _ in spans]
        windows = reader.place([span for spans in bouts.values() for span in spans], _SURVEYED)
        for frames in reader.frames(windows.firsts):
            means.append(frames.mean)
            variances.append((abs(frames.waves) ** 2).sum(2))
        names.append(np.where(windows.inside, np.array(owners)[windows.owners, None], "").ravel())
    mean, variance = (np.ma.masked_invalid(np.vstack(own)) for own in (means, variances))
    every = np.concatenate(names)
    groups = [np.flatnonzero(every == name) for name in np.unique(every[every != ""])]
    level = np.ma.stack([mean[own].mean(0) for own in groups])
    within = np.ma.stack([mean[own].var(0) + variance[own].mean(0) for own in groups]).mean(0)
    # Steps with no noise at all are then far apart, and not infinitely so.
    scales = np.sqrt(within.filled(0) + 1e-4 * level.var(0).filled(0))
    return level.mean(0).filled(0), np.where(scales > 0, scales, 1)


@dataclass(frozen=True, eq=False)
class Plain:
    bands: np.ndarray
    """[frequency, band]"""
    centres: np.ndarray | None
    """None where a level is only drift."""
    scales: np.ndarray

    def extend(self, samples: np.ndarray) -> np.ndarray:
        return samples

    @np.errstate(invalid="ignore")
    def features(self, frames: Frames) -> list[np.ndarray]:
        """Each channel's log powers and level, and its correlations with the next channels."""
        waves = frames.waves / self.scales[:, None]
        squares = waves.real**2 + waves.imag**2
        parts = [np.log(squares @ self.bands + _FLOOR).reshape(len(waves), -1)]
        units = waves / np.sqrt(squares.sum(2, keepdims=True) + _FLOOR)
        for step in range(1, min(_NEIGHBOURS + 1, len(self.scales))):
            parts.append(_COHERENCE * (units[:, step:].conj() * units[:, :-step]).real.sum(2))
        if self.centres is not None:
            levels = _LEVEL * (frames.mean - self.centres) / self.scales
            parts.append(np.clip(levels, -_FARTHEST, _FARTHEST))
        return [np.hstack(parts)]
