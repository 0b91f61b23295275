"""From a stream of spectra to events: scoring each second, and following runs of high scores."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from mogpcpd.event import Event

from . import measures as m
from .explaining import leading, pattern_of, reason_of
from .extractor import Extractor, Seconds
from .features import LONG
from .placing import REACH, place_end, place_onset
from .settings import SeizureSettings
from .weights import LOWEST

SMOOTHING = 3
"""Seconds over which the score is averaged."""
HOLD = 2.0
"""An event goes on while the score stays within this of the threshold."""
DIP = 5
"""The most seconds for which the score may fall further, before it must pass the threshold anew."""
SETTLED = 4
"""The fewest seconds of a seizure, and half the most after it, in which its edges are placed."""
CONFIDENCE_SCALE = 3.0


@dataclass
class FinderState:
    """All that a finder remembers, beside its events. Times are steps of about a second."""

    extractor: Extractor
    steps: np.ndarray
    """The steps of the last seconds, to which the `measures` and `scores` belong."""
    measures: np.ndarray
    scores: np.ndarray
    leaders: np.ndarray
    """The channels that led when the score was last high, which was at the step `last_high`."""
    last_high: int = 0
    evidence: float = 0.0
    """The log of the sum of exp(score) over the event under way."""
    earliest: int = 0
    """No onset lies before this step: the last event's end, or a gap's."""

    @classmethod
    def empty(cls, n_channels: int) -> Self:
        return cls(
            extractor=Extractor.empty(n_channels),
            steps=np.empty(0, np.int64),
            measures=np.empty((0, n_channels, m.N_MEASURES), np.float32),
            scores=np.full(SMOOTHING - 1, LOWEST),
            leaders=np.empty(0, np.int64),
        )


class Finder:
    """Turns spectra into events. Its stream began at the sample `first_index` of the recording."""

    def __init__(
        self,
        settings: SeizureSettings,
        rate: float,
        channels: tuple[str, ...],
        first_index: int = 0,
    ) -> None:
        self.settings, self.state = settings, FinderState.empty(len(channels))
        self.events: list[Event] = []
        """The last may be ongoing, and is then as it was announced."""
        self._rate, self._channels, self._first_index = rate, channels, first_index

    @property
    def ongoing(self) -> bool:
        return bool(self.events) and self.events[-1].ongoing

    def update(self, steps: np.ndarray, waves: np.ndarray) -> list[Event]:
        """Take waves [second, channel, hertz], and return the events that began or ended."""
        age, weights = self.settings.age, self.settings.weights
        batches = self.state.extractor.take(steps, waves, age, lambda _, rows: weights.scores(rows))
        return [event for seconds in batches for event in self._follow(seconds)]

    def wait(self, step: int) -> list[Event]:
        """End the event under way if the stream has gone on to `step` with no high score."""
        over = self.ongoing and step - self.state.last_high > self.settings.age.gap
        return [self._end(len(self.state.steps))] if over else []

    def finish(self, stop: float) -> list[Event]:
        """End the event under way. The stream has ended, `stop` seconds into its recording."""
        if not self.ongoing:
            return []
        if self._time(self.state.last_high + 2) <= stop:
            return [self._end(len(self.state.steps))]
        self.events[-1] = replace(self.so_far(stop), ongoing=False)
        return self.events[-1:]

    def so_far(self, stop: float) -> Event:
        """The last event, with the confidence that it has reached, as if it ended at `stop`."""
        event = self.events[-1]
        return replace(event, duration=stop - event.onset, confidence=self._confidence())

    def _follow(self, seconds: Seconds) -> Iterator[Event]:
        state, threshold, gap = self.state, self.settings.threshold, self.settings.age.gap
        joined = np.concatenate([state.scores, seconds.scores])
        scores = np.mean([joined[at : at + len(seconds.steps)] for at in range(SMOOTHING)], 0)
        state.scores, known = joined[1 - SMOOTHING :], len(state.steps)
        state.steps = np.concatenate([state.steps, seconds.steps])
        state.measures = np.concatenate([state.measures, seconds.measures])
        rows = enumerate(zip(seconds.steps.tolist(), scores.tolist(), strict=True))
        for row, (step, score) in rows if self.ongoing or scores.max() > threshold else ():
            if self.ongoing and step - state.last_high > gap:
                yield self._end(known + row)
            if score <= threshold - HOLD * (self.ongoing and step - state.last_high <= DIP):
                continue
            leaders = seconds.leaders[row]
            if not len(leaders := leaders[np.isfinite(seconds.measures[row, leaders, 0])]):
                continue
            state.last_high, state.leaders = step, leaders
            if self.ongoing:
                state.evidence = float(np.logaddexp(state.evidence, score))
            else:
                state.evidence = score
                yield from self._begin(known + row + 1)
        state.steps, state.measures = state.steps[-REACH:], state.measures[-REACH:]

    def _begin(self, stop: int) -> Iterator[Event]:
        """Announce the event that the rows up to `stop` end in, once it has lasted long enough."""
        state, age = self.state, self.settings.age
        steps = state.steps[max(stop - REACH, 0) : stop]
        after_gaps = steps[1:][np.diff(steps) > age.gap]
        steps = steps[steps >= after_gaps.max(initial=state.earliest)]
        measures = state.measures[stop - len(steps) : stop]
        onset = place_onset(measures[:, state.leaders, m.RISE], SETTLED)
        led = measures[onset:, state.leaders]
        if len(led) < age.shortest or _has_faded(led[-LONG:]):
            return
        pattern = pattern_of(measures[onset:], self._channels, age.ictal)
        began, now = self._time(int(steps[onset])), self._time(int(steps[-1]) + 1) - 1 / self._rate
        self.events.append(
            Event(
                onset=began,
                duration=now - began,
                confidence=self._confidence(),
                channels=leading(pattern),
                declared_time=now,
                ongoing=True,
                reason=reason_of(led),
                pattern=pattern,
            )
        )
        yield self.events[-1]

    def _end(self, stop: int) -> Event:
        """End the event under way, within the `LONG` seconds before its score fell."""
        state, onset = self.state, self.events[-1].onset
        high = int(np.searchsorted(state.steps, state.last_high, "right"))
        begun = int(np.searchsorted(self._time(state.steps), onset))
        first, stop = max(high - LONG - SETTLED, begun), min(high + 2 * SETTLED, stop)
        # A seizure that a gap cuts off, or the stream's end, has no end to search for.
        end = high
        if high < stop and state.steps[stop - 1] - state.last_high <= self.settings.age.gap:
            rises = state.measures[first:stop, state.leaders, m.RISE]
            end = first + place_end(rises, min(SETTLED, high - first), high - first)
        state.earliest = int(state.steps[end - 1]) + 1
        self.events[-1] = replace(self.so_far(self._time(state.earliest)), ongoing=False)
        return self.events[-1]

    def _confidence(self) -> float:
        return round(float(1 / (1 + np.exp(-self.state.evidence / CONFIDENCE_SCALE))), 3)

    def _time(self, step: Any) -> Any:
        """The time in the recording of a step's first sample, or of each step's."""
        return (self._first_index + step * round(self._rate)) / self._rate


def _has_faded(measures: np.ndarray) -> bool:
    """Whether the last second shows under a third of the rise before it, as after a short burst."""
    rises = np.nan_to_num(measures[..., m.RISE]).mean(1)
    raised = np.maximum(np.quantile(rises, 0.8, axis=0), 0)
    # Squared, so that the noise of the bands that did not rise has no say.
    return bool(rises[-1] @ raised**2 < raised @ raised**2 / 3)
