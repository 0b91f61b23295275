"""A stream of spectra as a stream of features, against a background that learns as it goes."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from .ages import Age
from .background import Background
from .bands import N_BANDS, N_BINS, powers
from .features import LONG, describe
from .measures import EARLIER, N_MEASURES, N_SLOW, measure

STALE = 600
"""Seconds. After a longer gap the electrodes may have been put on anew, so all is learnt again."""
SUSPECT = -1.0
"""A second that scores above this is kept out of the background."""
LEAST_CHANGE = 0.05
"""The least relative change of band power between seconds. EEG changes by a third or more."""


class Seconds(NamedTuple):
    """Each field has a row for every second with a signal."""

    steps: np.ndarray
    measures: np.ndarray
    features: np.ndarray
    leaders: np.ndarray


Judge = Callable[[Seconds], np.ndarray]
"""Gives each second a score, above 0 in a seizure."""


@dataclass
class Extractor:
    """Turns spectra into features, and keeps the background that they are relative to."""

    background: Background
    slow: np.ndarray
    """The lowest Fourier coefficients of the last seconds, [second, channel, hertz]."""
    powers: np.ndarray
    """The same seconds' powers, [second, channel, band or bin]."""
    measures: np.ndarray
    """Of the seconds that the next one's features also span, [second, channel, measure]."""
    last_step: int = 0

    @classmethod
    def empty(cls, n_channels: int) -> Self:
        return cls(
            Background.empty(n_channels),
            np.full((EARLIER, n_channels, N_SLOW), np.nan, complex),
            np.full((EARLIER, n_channels, N_BANDS + N_BINS), np.nan),
            np.full((LONG - 1, n_channels, N_MEASURES), np.nan, np.float32),
        )

    def take(
        self, steps: np.ndarray, waves: np.ndarray, age: Age, judge: Judge
    ) -> Iterator[Seconds]:
        """Take waves [second, channel, hertz]. What the judge calls a seizure is not learnt."""
        power = powers(waves)
        if not (present := np.isfinite(power[..., 0]).any(1)).all():
            steps, waves, power = steps[present], waves[present], power[present]
        while len(steps):
            if (leap := steps[0] - self.last_step) > LONG:
                kept = {} if leap > STALE else {"background": self.background}
                vars(self).update(vars(self.empty(waves.shape[1])) | kept)
            size = min(self.background.room, len(steps))
            size = min(np.flatnonzero(np.diff(steps[:size]) > LONG) + 1, default=size)
            yield self._advance(steps[:size], waves[:size], power[:size], age, judge)
            steps, waves, power = steps[size:], waves[size:], power[size:]

    def _advance(
        self, steps: np.ndarray, waves: np.ndarray, power: np.ndarray, age: Age, judge: Judge
    ) -> Seconds:
        joined = np.concatenate([self.powers, power])
        slow = np.concatenate([self.slow, waves[..., :N_SLOW]])
        with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
            new = measure(slow, joined, self.background)
        measures = np.concatenate([self.measures, new])
        self.slow, self.powers = slow[-EARLIER:], joined[-EARLIER:]
        self.measures, self.last_step = measures[1 - LONG :], int(steps[-1])
        seconds = Seconds(steps, new, *describe(measures, age))
        if (steady := _repeats(joined[EARLIER - 1 :, :, :N_BANDS])).any():
            power = np.where(steady[..., None], np.nan, power)
        self.background.add(power, judge(seconds) > SUSPECT, LONG)
        return seconds


def _repeats(bands: np.ndarray) -> np.ndarray:
    """Whether each second but the first repeats the one before, as a calibration signal does.

    Many recordings open with one, and against it their EEG would be one long seizure.
    """
    change, power = (np.einsum("scb->sc", x) for x in (np.abs(bands[1:] - bands[:-1]), bands[1:]))
    return change < LEAST_CHANGE * power
