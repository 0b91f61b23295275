"""One score for a second, from the rise over the background and from what the network hears."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from . import measures as m
from .extractor import Seconds
from .features import LONG
from .settings import SeizureSettings
from .waveform.network import PICKUP, PRESENT
from .weights import LOWEST

MOST_SAY = 3.0
"""How far from an age's neutral log odds the network is heard."""
BRIEF, BRIEF_RISE = 1.0, 2.5
"""A brief event passes the first, with a second's log odds plus its rise up to the other."""


class Joined(NamedTuple):
    """Each field has a row for every second."""

    scores: np.ndarray
    """Above 0 in a seizure."""
    support: np.ndarray
    """What the network added to the score of the rise."""
    sustained: np.ndarray
    """The log odds that it has kept up, by which it may mark a seizure alone."""
    heard: np.ndarray
    """The channels on which it hears most, [second, rank]. The ranks left over are -1."""
    by_waveform: np.ndarray
    """Whether the score is the network's alone."""


@dataclass
class Joiner:
    recent: np.ndarray = field(default_factory=lambda: np.full(LONG - 1, LOWEST))
    """The network's log odds in the last seconds."""

    def join(self, seconds: Seconds, odds: np.ndarray, settings: SeizureSettings) -> Joined:
        """With the network's odds for those seconds, [second, channel, output]."""
        age, weights = settings.age, settings.weights
        lasting, heard = loudest(odds[..., age.output], age.most_heard)
        support = weights.share * np.nan_to_num(np.clip(lasting - age.neutral, -MOST_SAY, MOST_SAY))
        # What a heart or a machine has raised is no seizure, however far it rose.
        pickup = np.fmin.reduce(np.take_along_axis(odds[..., PICKUP], seconds.leaders, 1), 1) > 0
        rise = np.where(pickup, LOWEST, np.fmax(weights.scores(seconds.features) + support, LOWEST))
        sustained = self._sustained(np.fmax(lasting, LOWEST), age.patience)
        alone = sustained - weights.level
        if settings.is_brief:
            # One second's waveform is too little to go by, so it must have risen too.
            risen = seconds.measures[..., m.RISE][..., 1:].mean(-1)
            risen = np.minimum(np.nan_to_num(risen), BRIEF_RISE)
            brief, channels = loudest(odds[..., PRESENT] + risen, age.most_heard)
            heard = np.where((brief - BRIEF > alone)[:, None], channels, heard)
            alone = np.fmax(alone, brief - BRIEF)
        return Joined(np.maximum(rise, alone), support, sustained, heard, alone > rise)

    def _sustained(self, odds: np.ndarray, span: int) -> np.ndarray:
        """The lesser of each second's log odds and their mean over the last `span` seconds."""
        joined = np.concatenate([self.recent, odds])
        self.recent = joined[1 - LONG :]
        total = sum(joined[LONG - 1 - back :][: len(odds)] for back in range(span))
        return np.minimum(odds, total / span)


def loudest(odds: np.ndarray, most: int) -> tuple[np.ndarray, np.ndarray]:
    """The mean of the highest log odds [second, channel], and the channels that have them.

    Of many channels one is always high by chance, so more must agree, up to `most`.
    """
    order = np.argsort(-odds, 1, kind="stable")[:, :most]
    n_alive = np.isfinite(odds).sum(1, keepdims=True)
    counted = np.arange(order.shape[1]) < np.minimum(1 + n_alive // 4, n_alive)
    total = np.where(counted, np.take_along_axis(odds, order, 1), 0).sum(1, float)
    return total / np.where(n_alive[:, 0], counted.sum(1), np.nan), np.where(counted, order, -1)
