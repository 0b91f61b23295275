"""The lazy interface that every source of samples has."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Self

import numpy as np

CHUNK_VALUES = 2**19


@dataclass(frozen=True)
class Label:
    """A marked span, in seconds from the first sample. An instant has no duration."""

    onset: float
    duration: float
    text: str


class Recording(ABC):
    """Channels on one regular clock, read on demand.

    Sample `i` lies `i / rate` seconds after the first. `close` only lets go of the file: a later
    `read` opens it again.
    """

    channels: tuple[str, ...]
    units: tuple[str, ...]
    n_samples: int
    rate: float | None = None
    start_time: datetime | None = None
    path: Path | None = None
    # Runs of samples (start, stop) that the source's clock skipped. They read as NaN.
    gaps: tuple[tuple[int, int], ...] = ()
    labels: tuple[Label, ...] = ()
    # What the reader chose or mended, a sentence each, for the user to see.
    notes: tuple[str, ...] = ()

    def read(self, start: int = 0, stop: int | None = None) -> np.ndarray:
        """Samples [time, channel] as float64 in physical units, NaN where missing."""
        first, last, _ = slice(start, stop).indices(self.n_samples)
        if first >= last:
            return np.empty((0, len(self.channels)))
        return self._read(first, last)

    def chunks(self, start: int = 0, stop: int | None = None) -> Iterator[np.ndarray]:
        """The same samples as `read`, in pieces of bounded size."""
        first, last, _ = slice(start, stop).indices(self.n_samples)
        size = max(CHUNK_VALUES // len(self.channels), 1)
        for begin in range(first, last, size):
            yield self.read(begin, min(begin + size, last))

    @abstractmethod
    def _read(self, start: int, stop: int) -> np.ndarray:
        """Samples [time, channel] for 0 <= start < stop <= n_samples."""

    def close(self) -> None:  # noqa: B027 (a source in memory has nothing to let go)
        """Let go of the file."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
