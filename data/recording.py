"""The lazy interface that every source of samples has."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from pathlib import Path, PurePath
from typing import Any, Self

import numpy as np

from .errors import InputError

CHUNK_VALUES = 2**19
_JOINED_ROWS = 64


def stem_of(path: PurePath) -> str:
    """A recording's name without its ending, which for compressed text is two."""
    return PurePath(path.name.removesuffix(".gz")).stem


@dataclass(frozen=True)
class Label:
    """A marked span, in seconds from the first sample. An instant has no duration."""

    onset: float
    """When it begins."""
    duration: float
    """How long it lasts."""
    text: str
    """Its name, such as "sz" or "walk"."""


@dataclass(frozen=True)
class Packing:
    """How a source holds its samples: value = stored * scale + offset, for each channel."""

    dtype: np.dtype
    scale: np.ndarray
    offset: np.ndarray

    @classmethod
    def plain(cls, dtype: np.dtype, n_channels: int) -> Self:
        return cls(dtype, np.ones(n_channels), np.zeros(n_channels))

    def take(self, columns: np.ndarray) -> Self:
        return type(self)(self.dtype, self.scale[columns], self.offset[columns])

    def is_exact(self) -> bool:
        """Whether the stored values can be had back from the scaled ones."""
        if self.dtype.kind == "f":
            return self.dtype.itemsize <= 8 and bool(
                (self.scale == 1).all() and not self.offset.any()
            )
        # Beside a far larger offset, one step is lost in rounding.
        distinct = (np.abs(self.offset) < 2**45 * np.abs(self.scale)).all()
        return self.dtype.kind in "iu" and self.dtype.itemsize <= 4 and bool(distinct)

    def apply(self, samples: np.ndarray) -> None:
        """Scale stored values [time, channel], already float64 and contiguous, in place."""
        whole = len(samples) - len(samples) % _JOINED_ROWS
        # NumPy's loop is slow over a few channels, so it is given many rows as one.
        for block in (samples[:whole].reshape(-1, _JOINED_ROWS * len(self.scale)), samples[whole:]):
            for operation, operands in self._steps if len(block) else ():
                operation(block, operands[: block.shape[1]], out=block)

    @cached_property
    def _steps(self) -> list[tuple[np.ufunc, np.ndarray]]:
        return [
            (operation, np.repeat([values], _JOINED_ROWS, axis=0).ravel())
            for operation, values in ((np.multiply, self.scale), (np.add, self.offset))
            if (values != operation.identity).any()
        ]


class Recording(ABC):
    """Channels on one regular clock, read on demand.

    Sample `i` lies `i / rate` seconds after the first. `close` only lets go of the file: a later
    `read` opens it again.
    """

    channels: tuple[str, ...]
    """The channels' names."""
    units: tuple[str, ...]
    """Each channel's unit, or "" where the source names none."""
    n_samples: int
    """The length, gaps included."""
    rate: float | None = None
    """Samples a second, or None where the source has no clock."""
    start_time: datetime | None = None
    """The first sample's date and time, or None."""
    clock_start: float | None = None
    """The first sample's time stamp, in seconds on the source's own clock, or None."""
    path: Path | None = None
    """The file, or None for a source in memory."""
    gaps: tuple[tuple[int, int], ...] = ()
    """Runs of samples (start, stop) that the clock skipped. They read as NaN."""
    labels: tuple[Label, ...] = ()
    """The source's own annotations."""
    notes: tuple[str, ...] = ()
    """What the reader chose or mended, a sentence each."""
    # Where it is known, the store keeps this form, which is exact and smaller than float64.
    _packing: Packing | None = None
    # The arguments of `open_recording` that open it again from its path.
    _options: Mapping[str, Any] | None = None
    # Where the clock departs from an even step. See `calendars`.
    _anchors: Sequence[tuple[int, float]] = ()

    def read(self, start: int = 0, stop: int | None = None) -> np.ndarray:
        """Samples [time, channel] as float64 in physical units, NaN where missing."""
        first, last = self._bounds(start, stop)
        if first >= last:
            return np.empty((0, len(self.channels)))
        return self._read(first, last)

    def chunks(self, start: int = 0, stop: int | None = None) -> Iterator[np.ndarray]:
        """The same samples as `read`, in pieces of bounded size."""
        first, last = self._bounds(start, stop)
        size = max(CHUNK_VALUES // len(self.channels), 1)
        for begin in range(first, last, size):
            yield self.read(begin, min(begin + size, last))

    def _bounds(self, start: float, stop: float | None) -> tuple[int, int]:
        """As a slice has them. Floats are taken too, since `60 * rate` is one."""
        ends = (start or 0, self.n_samples if stop is None else stop)
        if not all(math.isfinite(end) and abs(end - round(end)) < 1e-6 for end in ends):
            raise InputError(
                f"Cannot read from {start} to {stop}: these count samples, and must be whole. "
                "For a time, give round(seconds * rate)."
            )
        return slice(*map(round, ends)).indices(self.n_samples)[:2]

    @abstractmethod
    def _read(self, start: int, stop: int) -> np.ndarray:
        """Samples [time, channel] for 0 <= start < stop <= n_samples."""

    def _read_columns(self, start: int, stop: int, columns: np.ndarray) -> np.ndarray:
        """Some channels of `_read`, without holding the others for more than a chunk."""
        samples = np.empty((stop - start, len(columns)))
        size = max(CHUNK_VALUES // len(self.channels), 1)
        for begin in range(start, stop, size):
            end = min(begin + size, stop)
            samples[begin - start : end - start] = self._read(begin, end).take(columns, axis=1)
        return samples

    def __repr__(self) -> str:
        rate = f" at {self.rate:g} Hz" if self.rate else ""
        return f"<Recording: {len(self.channels)} channels, {self.n_samples} samples{rate}>"

    def close(self) -> None:  # noqa: B027 (a source in memory has nothing to let go)
        """Let go of the file."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
