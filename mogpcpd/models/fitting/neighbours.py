"""The bounded set of samples that a point is predicted from."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from .process import Process
from .stretch import Stretch, scattered

MOST_ROWS, MOST_VALUES = 512, 1536
FEWEST_CHANNELS, MOST_CHANNELS = 4, 24
"""In a group. A kernel with a long memory takes fewer channels, and so more rows."""


def group_size(process: Process) -> int:
    return int(np.clip(MOST_VALUES // (2 * process.memory + 1), FEWEST_CHANNELS, MOST_CHANNELS))


@dataclass(frozen=True, eq=False)
class Neighbours:
    """Points are taken in *tiles* of samples, and those of a tile share their neighbours."""

    stretch: Stretch
    size: int
    memory: int

    @classmethod
    def of(cls, stretch: Stretch, process: Process, n_channels: int) -> Self:
        return cls(stretch, min(MOST_ROWS, MOST_VALUES // n_channels), process.memory)

    @cached_property
    def tile(self) -> int:
        """The samples in a tile. With the segment short, it is all of them."""
        length = self.stretch.stop - self.stretch.start
        return length if length <= self.size else self.size // (4 if self._far else 2)

    @property
    def reach(self) -> int:
        """How far from its tile's middle a neighbour may lie."""
        return max(self._far, self.size)

    def rows(self, number: int, has_values: np.ndarray, first: int) -> np.ndarray:
        """Those of this tile. `has_values` tells of the samples from `first` on, out to its reach.

        They are the nearest, and under a long memory half are scattered further off. They lie alike
        round every tile, so that tiles can share a factorization, but for those by a long gap.
        """
        rows = self.middle(number) + self._offsets
        rows = rows[(self.stretch.start <= rows) & (rows < self.stretch.stop)]
        present = has_values[rows - first]
        usual = len(rows) <= self.size or present[: self.size].mean() > 0.5
        return np.sort((rows if usual else rows[present])[: self.size])

    def middle(self, number: int) -> int:
        return min(self.stretch.start + number * self.tile + self.tile // 2, self.stretch.stop - 1)

    @cached_property
    def _far(self) -> int:
        if not self.stretch.has_clock:
            # Samples that are far apart in order may be near in their inputs.
            return min(self.stretch.stop - self.stretch.start, 16 * MOST_ROWS)
        return self.memory if self.memory > self.size // 4 else 0

    @cached_property
    def _offsets(self) -> np.ndarray:
        """From a tile's middle, the most wanted first."""
        distances = np.arange(self.reach)
        if self._far:
            distances = np.column_stack([distances, scattered(self.reach, self._far)]).ravel()
        offsets = np.column_stack([distances, -1 - distances]).ravel()
        return offsets[np.sort(np.unique(offsets, return_index=True)[1])]


def is_same(layout: np.ndarray | None, other: np.ndarray) -> bool:
    """Whether two sets of inputs are equal but for rounding."""
    if layout is None or layout.shape != other.shape:
        return False
    return bool((np.abs(layout - other) <= 1e-9 * np.ptp(other, axis=0)).all())
