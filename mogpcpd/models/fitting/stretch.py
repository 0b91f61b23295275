"""Reading a bounded part of a segment, however long it is."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mogpcpd.data.gaps import spread
from mogpcpd.data.recording import Recording
from mogpcpd.engine.holes import plausible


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

    def nearest_rows(self, times: np.ndarray) -> np.ndarray:
        """A sample next to each time on the clock."""
        if self.inputs is None:
            rows = np.round(times * (self.recording.rate or 1))
        else:
            rows = self.start + np.searchsorted(self.inputs[self.start : self.stop, 0], times)
        return np.clip(rows, self.start, self.stop - 1).astype(int)

    def read(self, first: int, last: int) -> np.ndarray:
        return plausible(self.recording.read(first, last))

    def excerpt(self, count: int, length: int) -> tuple[np.ndarray, np.ndarray]:
        """Sample numbers [piece, row] and samples [piece, row, channel], spread evenly.

        A stretch that is no longer than the pieces together comes whole, as one piece.
        """
        if self.stop - self.start <= count * length:
            count, length = 1, self.stop - self.start
        firsts = spread(self.recording, self.start, self.stop, count, length)
        pieces = [self.read(first, first + length) for first in firsts.tolist()]
        return firsts[:, None] + np.arange(length), np.stack(pieces)
