"""The network over a stream, a page at a time."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from .network import OUTPUTS, Network
from .traces import RATE, SCALING, log_levels, scaled

PAGE = 92
"""The seconds that the graph takes at once. Pages begin at fixed steps, so that a second is always
computed in the same row, and rounded alike however the stream was cut into chunks. Its 64 new seconds
are those between two revisions of the background, and a live second costs a whole page."""
CONTEXT = 28
"""A page begins with this many seconds of the one before."""
_NEW = PAGE - CONTEXT


@dataclass
class Listener:
    """What the network needs of the seconds before the next."""

    levels: np.ndarray
    page: np.ndarray
    """The scaled traces on the page so far, [second, channel, RATE]."""
    next_step: int = 0

    @classmethod
    def empty(cls, n_channels: int, step: int = 0) -> Self:
        """With nothing heard before this `step`."""
        page = np.zeros((CONTEXT + step % _NEW, n_channels, RATE), np.float32)
        return cls(np.full((SCALING - 1, n_channels), np.nan), page, step)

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
        odds, done = np.empty((len(traces), n_channels, len(OUTPUTS)), np.float32), 0
        while done < len(traces):
            known, new = len(self.page), units[done : done + PAGE - len(self.page)]
            page = np.concatenate([self.page, new])
            odds[done : done + len(new)] = _run(page, network, device)[known : len(page)]
            self.page, done = page[_NEW:] if len(page) == PAGE else page, done + len(new)
        odds[np.isnan(levels[SCALING - 1 :])] = np.nan
        self.next_step = first + len(traces)
        return units, odds


def page_start(step: int) -> int:
    """The first new step on the page that holds this one."""
    return step - step % _NEW


def _run(page: np.ndarray, network: Network, device: str | None) -> np.ndarray:
    from mogpcpd.engine.runtime import tf

    from .layers import compiled

    if len(page) < PAGE:
        page = np.concatenate([page, np.zeros((PAGE - len(page), *page.shape[1:]), np.float32)])
    with tf.device(device):
        (odds,) = compiled(page.shape)(tf.constant(network.flat), tf.constant(page))
    return np.asarray(odds)
