"""Reading a bounded part of a segment, however long it is."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from mogpcpd.data.gaps import spread
from mogpcpd.data.recording import Recording
from mogpcpd.engine.holes import plausible

PIECES = 16
CHEAP_VALUES = 2**21
"""The values in an excerpt, for a fit in closed form."""


class Fitted(NamedTuple):
    kernel: Any
    mean: np.ndarray
    memory: int = 0
    """Over how many samples the kernel links one to another, if a few hundred may not do."""


@dataclass(frozen=True, eq=False)
class Stretch:
    recording: Recording
    start: int
    stop: int
    inputs: np.ndarray | None
    """For the whole recording."""

    @property
    def n_inputs(self) -> int:
        return 0 if self.inputs is None else self.inputs.shape[1]

    @cached_property
    def has_clock(self) -> bool:
        """Whether samples that are near in order are near in input too."""
        if self.inputs is None:
            return True
        return self.n_inputs == 1 and bool(
            (np.diff(self.inputs[self.start : self.stop, 0]) >= 0).all()
        )

    def points(self, rows: np.ndarray) -> np.ndarray:
        """The kernel's inputs at these samples, [row, dimension]."""
        return (
            rows[:, None] / (self.recording.rate or 1) if self.inputs is None else self.inputs[rows]
        )

    def nearest_rows(self, points: np.ndarray) -> np.ndarray:
        """A sample next to each of the points [point, dimension]."""
        if self.inputs is None:
            rows = np.round(points[:, 0] * (self.recording.rate or 1))
        elif self.has_clock:
            rows = self.start + np.searchsorted(
                self.inputs[self.start : self.stop, 0], points[:, 0]
            )
        else:
            from scipy.spatial import KDTree

            inputs = self.inputs[self.start : self.stop]
            scale = np.where(np.ptp(inputs, axis=0) > 0, inputs.std(0), 1)
            rows = self.start + KDTree(inputs / scale).query(points / scale)[1]
        return np.clip(rows, self.start, self.stop - 1).astype(int)

    def read(self, first: int, last: int) -> np.ndarray:
        return plausible(self.recording.read(first, last))

    def padded(self, first: int, last: int) -> np.ndarray:
        """These samples as the recording has them, with NaN for those outside the stretch."""
        start, stop = max(first, self.start), min(last, self.stop)
        samples = self.recording.read(start, stop)
        if (start, stop) == (first, last):
            return samples
        return np.pad(samples, [(start - first, last - stop), (0, 0)], constant_values=np.nan)

    def excerpt(self, count: int, length: int) -> tuple[np.ndarray, np.ndarray]:
        """Sample numbers [piece, row] and samples [piece, row, channel], spread evenly.

        A stretch that is no longer than the pieces together comes whole, as one piece.
        """
        if self.stop - self.start <= count * length:
            count, length = 1, self.stop - self.start
        firsts = spread(self.recording, self.start, self.stop, count, length)
        pieces = [self.read(first, first + length) for first in firsts.tolist()]
        return firsts[:, None] + np.arange(length), np.stack(pieces)

    def centred_excerpt(self, values: int) -> tuple[np.ndarray, np.ndarray]:
        """About this many values [piece, row, channel] less their mean, and that mean."""
        length = max(values // PIECES // len(self.recording.channels), 64)
        _, pieces = self.excerpt(PIECES, length)
        present = np.isfinite(pieces)
        # About one of the values, so that a constant channel comes out as exactly 0.
        origin = np.fmax.reduce(pieces, (0, 1))
        offset = np.nansum(pieces - origin, (0, 1)) / np.maximum(present.sum((0, 1)), 1)
        return pieces - origin - offset, origin + offset


def only_complete_rows(samples: np.ndarray) -> np.ndarray:
    """The samples with incomplete rows blanked, unless too few would remain to show coupling."""
    present = np.isfinite(samples)
    empty = ~present.reshape(-1, samples.shape[-1]).any(0)
    complete = (present | empty).all(-1, keepdims=True)
    enough = complete.sum() > max(present.any(-1).sum() / 4, 2 * samples.shape[-1])
    return np.where(complete, samples, np.nan) if enough else samples


def scattered(count: int, span: int) -> np.ndarray:
    """Numbers under `span`, evenly spread however many are taken, and in step with no cycle."""
    golden = (5**0.5 - 1) / 2
    return (np.arange(1, count + 1) * golden % 1 * span).astype(int)


def matched_means(
    means: np.ndarray, of_complete: np.ndarray, covariance: np.ndarray, pieces: np.ndarray
) -> np.ndarray:
    """Each channel's mean over the rows of the fullest channels, by regression on those.

    `means` are of all its values, and `of_complete` of the rows that have every channel. Means of
    unlike rows would leave an offset between channels, which no hole could be filled across.
    """
    counts = np.isfinite(pieces).sum((0, 1))
    full = (counts == counts.max()) & (covariance.diagonal() > 0)
    scale = np.sqrt(covariance.diagonal()[full])
    correlation = covariance[np.ix_(full, full)] / np.outer(scale, scale)
    weights = np.linalg.solve(
        correlation + 1e-6 * np.eye(len(scale)), (means - of_complete)[full] / scale
    )
    matched = of_complete + covariance[:, full] / scale @ weights
    return np.where(full | np.isnan(matched), means, matched)
