"""Template matching: how much the window round each second is like any decided event's."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from .rises import N_COLUMNS, Rises

LENGTHS = (1, 2, 3, 4, 6, 8, 12, 16)
"""Of the windows, in seconds. An event takes the longest that it fills."""
STRONG = 0.6
"""A window under this share of an event's strongest is of its margin, and is no template."""
FAINTEST = 0.1
"""Added to the squared sizes that a likeness is relative to, so that noise is not like noise."""


@dataclass(frozen=True)
class Templates:
    """Those of one event. There are several, since a seizure changes as it goes."""

    channels: tuple[str, ...]
    length: int
    windows: np.ndarray
    """[window, channel, column]"""

    @classmethod
    def of(cls, rises: Rises, channels: tuple[str, ...]) -> Self:
        length = max(own for own in LENGTHS if own <= len(rises.steps))
        windows = _windows(_running_sums(rises.columns), length)[:: max(length // 2, 1)]
        sizes = np.sqrt(_squares(windows))
        return cls(channels, length, windows[sizes >= STRONG * sizes.max()])

    def on(self, channels: Sequence[str]) -> np.ndarray:
        """For a recording's channels: by name, or in order if there are as many and none alike."""
        if len(channels) == len(self.channels) and not set(channels) & set(self.channels):
            return self.windows
        moved = np.zeros((len(self.windows), len(channels), N_COLUMNS), np.float32)
        for at, name in enumerate(channels):
            if name in self.channels:
                moved[:, at] = self.windows[:, self.channels.index(name)]
        return moved


class Matcher:
    """Takes a recording's rises in order, and keeps two numbers for each of its seconds."""

    def __init__(self, events: Iterable[Templates], channels: Sequence[str], n_steps: int) -> None:
        self.likeness = np.zeros(n_steps, np.float32)
        """From 0 to 1: Dice's coefficient of the window round each step, and the best template."""
        self.lengths = np.ones(n_steps, np.int8)
        """Of that template."""
        by_length: dict[int, list[Templates]] = {}
        for event in events:
            by_length.setdefault(event.length, []).append(event)
        # What a template has on channels that are absent here still counts in its size.
        self._templates = {
            length: (
                np.concatenate([own.on(channels) for own in alike]),
                np.concatenate([_squares(own.windows) for own in alike]),
            )
            for length, alike in by_length.items()
        }
        self._recent = np.zeros((LENGTHS[-1], len(channels), N_COLUMNS), np.float32)
        self._next_step = 0

    def update(self, rises: Rises) -> None:
        held, stop = len(self._recent), int(rises.steps[-1]) + 1
        first = max(self._next_step, int(rises.steps[0]) - held)
        # A second with no signal has not risen.
        new = np.zeros((stop - first, *self._recent.shape[1:]), np.float32)
        new[rises.steps - first] = rises.columns
        columns = np.concatenate([self._recent, new])
        self._recent, self._next_step, sums = columns[-held:], stop, _running_sums(columns)
        for length, (templates, squares) in self._templates.items():
            windows = _windows(sums, length)[-len(new) :]
            shared = np.tensordot(windows, templates, ((1, 2), (1, 2)))
            best = (2 * shared / (_squares(windows)[:, None] + squares + FAINTEST)).max(1)
            middles = np.arange(first, stop) - (length - 1) // 2
            better = (middles >= 0) & (best > self.likeness[middles.clip(0)])
            self.likeness[middles[better]], self.lengths[middles[better]] = best[better], length


def _running_sums(columns: np.ndarray) -> np.ndarray:
    return np.concatenate([np.zeros_like(columns[:1]), np.cumsum(columns, 0)])


def _windows(sums: np.ndarray, length: int) -> np.ndarray:
    """The mean of every run of rows, as far as it passes what chance gives to so few."""
    return np.maximum((sums[length:] - sums[:-length]) / length - length**-0.5, 0)


def _squares(windows: np.ndarray) -> np.ndarray:
    return np.einsum("wcf,wcf->w", windows, windows)
