"""The last seconds of a stream, in which an event's edges are placed and its reason is read."""

from dataclasses import dataclass

import numpy as np

from . import measures as m
from .explaining import RHYTHM, reason_of
from .extractor import Seconds
from .features import LONG
from .frontend import Piece
from .placing import REACH, has_faded, place_end, place_onset
from .waveform.network import PRESENT

SETTLED = 4
"""The fewest seconds of a seizure, and half the most after it, in which its edges are placed."""
LINGERING = 1
"""Seconds for which the network goes on hearing discharges that have ended."""


@dataclass
class History:
    """A row for each second that had a signal. A `stop` is one past the row that counts as now."""

    steps: np.ndarray
    measures: np.ndarray
    presence: np.ndarray
    """The network's log odds that the second before held discharges, [second, channel]."""
    traces: np.ndarray
    """Of the last rows only."""
    leaders: np.ndarray
    """The channels that led when the score was last over the threshold."""

    def add(self, seconds: Seconds, piece: Piece) -> None:
        self.steps = np.concatenate([self.steps, seconds.steps])
        self.measures = np.concatenate([self.measures, seconds.measures])
        self.presence = np.concatenate([self.presence, piece.odds[..., PRESENT]])
        self.traces = np.concatenate([self.traces, piece.traces])

    def trim(self) -> None:
        self.steps, self.measures = self.steps[-REACH:], self.measures[-REACH:]
        self.presence, self.traces = self.presence[-REACH:], self.traces[-RHYTHM:]

    def after_gap(self, stop: int, gap: int) -> int:
        """The first step since the last break of over `gap` seconds, or 0."""
        steps = self.steps[max(stop - REACH, 0) : stop]
        return int(steps[1:][np.diff(steps) > gap].max(initial=0))

    def onset_row(self, stop: int, earliest: int, shortest: int, scored: int) -> int | None:
        """Of the seizure that is under way, or None if it is too short or has faded.

        It began at the step `earliest` or later, and its last `scored` seconds were high.
        """
        first = max(stop - REACH, int(np.searchsorted(self.steps, earliest)))
        if stop - first < shortest:
            return None
        rises, presence = self._of_leaders(first, stop)
        onset = place_onset(rises, min(SETTLED, shortest), presence, scored)
        if len(rises) - onset < shortest or has_faded(rises[onset:], presence[onset:]):
            return None
        return first + onset

    def end_step(self, stop: int, onset: int, last_high: int, gap: int) -> int:
        """The step after a seizure, within the `LONG` seconds before its score fell."""
        begun = int(np.searchsorted(self.steps, onset))
        end = high = int(np.searchsorted(self.steps, last_high, "right"))
        first, last = max(high - LONG - SETTLED, begun), min(high + 2 * SETTLED, stop)
        # A seizure that a gap cuts off, or the stream's end, has no end to search for.
        if high < last and self.steps[last - 1] - last_high <= gap:
            rises, presence = self._of_leaders(first, last, LINGERING)
            end = first + place_end(
                rises, min(SETTLED, gap // 2, high - first), high - first, presence
            )
        return int(self.steps[end - 1]) + 1

    def has_faded(self, stop: int) -> bool:
        return has_faded(*self._of_leaders(max(stop - LONG, 0), stop))

    def reason(self, first: int, stop: int) -> str:
        traces = self.traces[: len(self.traces) - len(self.steps) + stop]
        return reason_of(
            self.measures[first:stop, self.leaders], traces[first - stop :, self.leaders]
        )

    def _of_leaders(self, first: int, stop: int, lag: int = 0) -> tuple[np.ndarray, np.ndarray]:
        """Their rises, and their presence `lag` rows later."""
        later = np.minimum(np.arange(first, stop) + lag, stop - 1)
        rises = self.measures[first:stop, self.leaders, m.RISE]
        return rises, self.presence[later[:, None], self.leaders]
