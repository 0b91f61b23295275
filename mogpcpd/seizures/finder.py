"""The streaming half of annotation, which is fed beside a detector."""

import warnings
from array import array
from collections.abc import Sequence

import numpy as np

from mogpcpd.change import Change
from mogpcpd.data.errors import InputError
from mogpcpd.event import Event

from .ages import age_named
from .background import Background
from .placement import as_event, merge, widen
from .rhythms import Rhythm, RhythmTracker, spread_level
from .spectra import BATCH, Spectrogram

LOWEST_RATE = 20
LEARNING = BATCH + 1
"""Seconds at the start, which only serve as the first background."""
LOUD_BAND = (2, 13)
"""Hz. The band whose power is compared between a rhythm and the segments around it."""
LARGEST_GAIN = 200
"""Decibels. Over a channel that was all but silent, a ratio of powers would overflow."""


class SeizureFinder:
    """Takes the samples that a detector takes, and at the end the changes that it found.

    It holds the background, a few frames, and one number for each second seen.
    """

    def __init__(
        self, *, rate: float | None, channels: Sequence[str], age: str, first_index: int = 0
    ) -> None:
        self._age = age_named(age)
        if rate is None:
            raise InputError(
                "Seizures are told by their frequency, and this source has no sampling rate. "
                "Give its rate."
            )
        if rate < LOWEST_RATE:
            raise InputError(
                f"A rate of {rate:g} Hz is too low to show a seizure's rhythm. Use a recording of "
                f"at least {LOWEST_RATE} Hz, or check the rate."
            )
        self._rate, self._channels, self._first_index = rate, tuple(channels), first_index
        self._n_samples = 0
        self._loudness = array("f")
        self._scales: list[tuple[Spectrogram, Background, list[RhythmTracker]]] = []
        for seconds, bands in self._age.bands.items():
            frames = Spectrogram(rate=rate, n_channels=len(channels), seconds=seconds)
            background = Background(batch_seconds=BATCH * seconds / 2, memory=self._age.memory)
            trackers = [
                RhythmTracker(band, frames, n_channels=len(channels), shortest=self._age.shortest)
                for band in bands
            ]
            self._scales.append((frames, background, trackers))

    @property
    def rhythms(self) -> list[Rhythm]:
        """The rhythms that have ended and met the rule. None is ever revised."""
        return [one for *_, trackers in self._scales for each in trackers for one in each.rhythms]

    def update(self, samples: np.ndarray) -> None:
        """Take any number of rows [time, channel]."""
        self._n_samples += len(samples)
        for scale, (frames, _, _) in enumerate(self._scales):
            for power in frames.update(samples):
                self._judge(scale, power)

    def finish(self, changes: Sequence[Change]) -> list[Event]:
        """The stream has ended: its events, given the detector's changes."""
        if self._n_samples < (least := LEARNING + self._age.shortest) * self._rate:
            warnings.warn(
                f"{self._n_samples / self._rate:.3g} s are too short to annotate: a background and "
                f"a seizure need at least {least:g} s.",
                stacklevel=2,
            )
        for scale, (frames, _, trackers) in enumerate(self._scales):
            for power in frames.finish():
                self._judge(scale, power)
            for tracker in trackers:
                tracker.finish()
        indices = [0, *(change.index - self._first_index for change in changes), self._n_samples]
        edges = sorted(index / self._rate for index in indices)
        loudness, hop = np.array(self._loudness), self._scales[0][0].hop / self._rate
        widened = [
            widen(rhythm, edges, loudness, hop=hop, shortest=self._age.shortest)
            for rhythm in merge(self.rhythms, 0)
        ]
        offset = self._first_index / self._rate
        return [as_event(one, self._channels, offset) for one in merge(widened, self._age.gap)]

    def _judge(self, scale: int, power: np.ndarray) -> None:
        frames, background, trackers = self._scales[scale]
        decibels = (10 * np.log10(power)).astype(np.float32)
        gain = np.clip(decibels - background.level, -LARGEST_GAIN, LARGEST_GAIN)
        background.learn(power)
        for tracker in trackers:
            tracker.update(gain, decibels)
        if scale == 0:
            low, high = (round(edge / frames.resolution) for edge in LOUD_BAND)
            loudness = np.nan_to_num(gain[..., low : high + 1].mean(axis=2))
            self._loudness.extend(spread_level(loudness, len(self._channels)))
