"""The network over a stream, a page at a time."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from .network import OUTPUTS, Network
from .traces import RATE, SCALING, log_levels, scaled

PAGE = 8
"""The seconds that the graph takes at once, and so what a live second costs. Pages begin at fixed
steps, so that a second is rounded alike however the stream was cut into chunks."""
CONTEXT = 32
"""Seconds, in whole pages. The network remembers nothing older."""
WIDE, NARROW = 19, 4
"""The channels that a graph takes at once: the 10-20 system's, or a few. These two graphs serve
every montage, since each takes seconds to compile."""


@dataclass
class Listener:
    """What the network needs of the seconds before the next."""

    levels: np.ndarray
    recent: np.ndarray
    """The scaled traces of the `CONTEXT` and of the page so far, [second, channel, RATE]."""
    next_step: int = 0

    def __post_init__(self) -> None:
        # The layers' memory follows from `recent`, so no checkpoint depends on its layout.
        self._pasts: dict[int, Any] = {}

    @classmethod
    def empty(cls, n_channels: int, step: int = 0) -> Self:
        """With nothing heard before this `step`."""
        recent = np.zeros((CONTEXT + step % PAGE, n_channels, RATE), np.float32)
        return cls(np.full((SCALING - 1, n_channels), np.nan), recent, step)

    def hear(
        self, first: int, traces: np.ndarray, network: Network, device: str | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """Take traces [second, RATE, channel], NaN where missing, from the step `first` on.

        Returns them scaled, [second, channel, RATE], and the log odds [second, channel, output].
        """
        n_channels, skipped = traces.shape[2], first - self.next_step
        if skipped > CONTEXT:
            vars(self).update(vars(self.empty(n_channels, first)))
        elif skipped:
            self.hear(self.next_step, np.full((skipped, RATE, n_channels), np.nan), network, device)
        levels = np.concatenate([self.levels, log_levels(traces)])
        units, self.levels = scaled(traces, levels), levels[1 - SCALING :]
        joined = np.concatenate([self.recent, units])
        parts = [self._turn_pages(joined, *group, network, device) for group in _groups(n_channels)]
        odds = np.concatenate(parts, 1)[-len(units) :, :n_channels]
        odds[np.isnan(levels[SCALING - 1 :])] = np.nan
        self.next_step = first + len(traces)
        self.recent = joined[-CONTEXT - self.next_step % PAGE :]
        return units, odds

    def _turn_pages(
        self, units: np.ndarray, first: int, width: int, network: Network, device: str | None
    ) -> np.ndarray:
        """A group's log odds, of scaled traces that begin with the context, which need get none."""
        from mogpcpd.engine.runtime import tf

        from .layers import compiled, memory_size

        own = units[:, first : first + width]
        n_seconds, n_own, _ = own.shape
        odds = np.empty((n_seconds + PAGE, width, len(OUTPUTS)), np.float32)
        graph, done = compiled((PAGE, width, RATE)), CONTEXT
        with tf.device(device):
            if first not in self._pasts:
                self._pasts[first], done = tf.zeros(memory_size(width)), 0
            weights = tf.constant(network.flat)
            for start in range(done, n_seconds, PAGE):
                page = np.zeros((PAGE, width, RATE), np.float32)
                page[: n_seconds - start, :n_own] = own[start : start + PAGE]
                heard, past = graph(weights, tf.constant(page), self._pasts[first])
                odds[start : start + PAGE] = heard
                if start + PAGE <= n_seconds:
                    self._pasts[first] = past
        return odds[:n_seconds]


def _groups(n_channels: int) -> Iterator[tuple[int, int]]:
    """The first channel and the width of each. The last may have room to spare."""
    first = 0
    while first < n_channels:
        width = WIDE if n_channels - first > 2 * NARROW else NARROW
        yield first, width
        first += width
