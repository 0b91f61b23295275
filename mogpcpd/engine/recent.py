"""The last samples of a stream, in one array that is seldom copied or allocated."""

from typing import Any

import numpy as np


class Recent:
    """Samples [time, columns] that grow at one end and are dropped at the other.

    Joining them anew for every chunk would cost more in page faults than the chunk's transform.
    A view of `samples` outlasts the next `append`, so that another thread may be using it.
    """

    def __init__(self, samples: np.ndarray) -> None:
        self._buffer, self._start, self._stop = np.array(samples), 0, len(samples)
        self._in_use = 0
        """The first row of any view since the last `append`."""

    @property
    def samples(self) -> np.ndarray:
        return self._buffer[self._start : self._stop]

    def append(self, *pieces: np.ndarray) -> np.ndarray:
        """Add the pieces, and return them as one view, which may be written to."""
        kept, size = self.samples, sum(map(len, pieces))
        if self._stop + size > len(self._buffer):
            if len(kept) + size > self._in_use:
                self._buffer = np.empty((2 * len(kept) + 4 * size, kept.shape[1]))
            self._buffer[: len(kept)], self._start, self._stop = kept, 0, len(kept)
        self._in_use, self._stop = self._start, self._stop + size
        return np.concatenate(pieces, out=self._buffer[self._stop - size : self._stop])

    def drop_newest(self, count: int) -> None:
        self._stop -= count

    def keep_newest(self, count: int) -> None:
        self._start = max(self._start, self._stop - count)

    def __array__(self, *_: Any, **__: Any) -> np.ndarray:
        return self.samples.copy()
