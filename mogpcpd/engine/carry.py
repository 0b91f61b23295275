"""Running statistics of rows, which go on from one chunk to the next as if there were no cut.

A model's *carry* is a dataclass with a named field for each. A checkpoint holds it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, is_dataclass
from typing import Any

import numpy as np

_WIDE = 256
"""From so many columns, a loop over the rows beats `accumulate`, which goes column by column."""


def leaves(state: Any, folder: str = "") -> Iterator[tuple[str, Any, str]]:
    """The path, owner and name of each array and number in nested dataclasses."""
    for own in fields(state):
        if is_dataclass(value := getattr(state, own.name)):
            yield from leaves(value, f"{folder}{own.name}/")
        else:
            yield folder + own.name, state, own.name


@dataclass
class NoCarry:
    """Of a model whose rows depend on no earlier ones."""


@dataclass
class Running:
    """A running sum or maximum from 0."""

    held: np.ndarray | None = None

    def sum(self, values: np.ndarray) -> np.ndarray:
        return self._accumulate(np.add, values)

    def peak(self, values: np.ndarray) -> np.ndarray:
        return self._accumulate(np.fmax, values)

    def _accumulate(self, operation: np.ufunc, values: np.ndarray) -> np.ndarray:
        before = np.zeros(values.shape[1:]) if self.held is None else self.held
        if before.size < _WIDE:
            running = operation.accumulate(np.concatenate([before[None], values]))[1:]
        else:
            running = np.empty(values.shape)
            for row, total in zip(values, running, strict=True):
                before = operation(before, row, out=total)
        self.held = running[-1]
        return running


@dataclass
class Tail:
    """The last rows."""

    held: np.ndarray | None = None

    def joined(self, values: np.ndarray, count: int) -> np.ndarray:
        """The `count` rows before these, NaN where there were not so many, and then these."""
        before = np.full((count, *values.shape[1:]), np.nan) if self.held is None else self.held
        joined = np.concatenate([before, values])
        self.held = joined[len(values) :]
        return joined


@dataclass
class Latest:
    """Each column's last value that was not missing."""

    held: np.ndarray | None = None

    def before(self, values: np.ndarray) -> np.ndarray:
        """For each row, the last value before it."""
        first = np.full(values.shape[1:], np.nan) if self.held is None else self.held
        joined = np.concatenate([first[None], values])
        if np.isnan(joined).any():
            rows = np.arange(len(joined)).reshape(-1, *[1] * (joined.ndim - 1))
            latest = np.maximum.accumulate(np.where(np.isnan(joined), 0, rows))
            joined = np.take_along_axis(joined, latest, 0)
        self.held = joined[-1]
        return joined[:-1]


@dataclass
class Lags:
    """Each channel's last values that were not missing."""

    held: np.ndarray | None = None

    def before(self, values: np.ndarray, lags: Sequence[int]) -> np.ndarray:
        """[lag, time, channel]: the value that many before each, not counting missing ones.

        NaN where the value itself is missing, or there were not so many.
        """
        (size, n_channels), depth, seen = values.shape, max(lags), np.isfinite(values)
        before = np.full((depth, n_channels), np.nan) if self.held is None else self.held
        if seen.all():
            joined = np.concatenate([before, values])
            self.held = joined[size:]
            return np.stack([joined[depth - lag : depth - lag + size] for lag in lags])
        packed = np.take_along_axis(values, np.argsort(~seen, 0, kind="stable"), 0)
        joined, counts = np.concatenate([before, packed]), np.cumsum(seen, 0)
        self.held = np.take_along_axis(joined, counts[-1] + np.arange(depth)[:, None], 0)
        places = counts + depth - 1 - np.reshape(lags, (-1, 1, 1))
        return np.where(seen, joined[places, np.arange(n_channels)], np.nan)
