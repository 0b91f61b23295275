"""From what the front end makes of a stream to events, by following runs of high scores."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from mogpcpd.event import Event

from . import measures as m
from .explaining import RHYTHM, leading, pattern_of
from .extractor import Extractor, Seconds
from .features import LONG
from .frontend import Piece
from .history import SETTLED, History
from .joining import Joined, Joiner
from .settings import SeizureSettings
from .timeline import Timeline
from .waveform.traces import RATE
from .weights import LOWEST

SMOOTHING = 3
"""Seconds over which the score is averaged."""
DIP = 8
"""The most seconds for which the score may fall further, before it must pass the threshold anew."""
CONFIDENCE_SCALE = 4.0


@dataclass
class FinderState(History):
    """All that a finder remembers, beside its events. Times are steps of about a second."""

    extractor: Extractor
    joiner: Joiner
    scores: np.ndarray
    """The last, before they were averaged."""
    last_high: int = 0
    """The last step whose score began an event or kept it going."""
    evidence: float = 0.0
    """A soft maximum of the scores of the event under way, which also grows with their number."""
    earliest: int = 0
    """No onset lies before this step."""
    last_quiet: int = 0
    """The last step whose score was that of plain background."""
    end: int = 0
    """Where the event under way has ended, unless another follows so soon that they are one."""

    @classmethod
    def empty(cls, n_channels: int) -> Self:
        return cls(
            extractor=Extractor.empty(n_channels),
            joiner=Joiner(),
            steps=np.empty(0, np.int64),
            measures=np.empty((0, n_channels, m.N_MEASURES), np.float32),
            presence=np.empty((0, n_channels), np.float32),
            traces=np.zeros((RHYTHM, n_channels, RATE), np.float32),
            scores=np.full(SMOOTHING - 1, LOWEST),
            leaders=np.empty(0, np.int64),
        )


class Finder:
    """Turns pieces into events. Its stream began at the sample `first_index` of the recording."""

    def __init__(
        self,
        settings: SeizureSettings,
        rate: float,
        channels: tuple[str, ...],
        first_index: int = 0,
    ) -> None:
        self.settings, self.state = settings, FinderState.empty(len(channels))
        self.timeline = Timeline()
        self.events: list[Event] = []
        """The last may be ongoing, and is then as it was announced. It has no `declared_time` for
        as long as it is too short to announce."""
        self._rate, self._channels, self._first_index = rate, channels, first_index

    @property
    def ongoing(self) -> bool:
        return bool(self.events) and self.events[-1].ongoing

    def update(self, piece: Piece) -> list[Event]:
        """Return the events that began or ended."""
        batches: list[tuple[Piece, Joined]] = []

        def judge(seconds: Seconds) -> np.ndarray:
            own = piece.during(seconds.steps)
            batches.append((own, self.state.joiner.join(seconds, own.odds, self.settings)))
            return batches[-1][1].scores

        taken = self.state.extractor.take(piece.steps, piece.waves, self.settings.age, judge)
        return [event for seconds in taken for event in self._follow(seconds, *batches.pop())]

    def wait(self, step: int) -> list[Event]:
        """End the event under way if the stream has gone on to `step` with no signal."""
        return list(self._expire(step, len(self.state.steps)))

    def finish(self, now: float) -> list[Event]:
        """End the event under way. The stream has ended, `now` seconds into its recording."""
        state = self.state
        if not self.ongoing:
            return []
        if not state.end and self._time(state.last_high + 2) <= now:
            self._place_end(len(state.steps))
        return list(self._close(self._time(int(state.steps[-1]) + 1) if state.end else now))

    def announced(self, now: float) -> list[Event]:
        """The events so far, with one that is under way as it stands."""
        if not self.ongoing:
            return list(self.events)
        return [*self.events[:-1], self._so_far(now)] if self._is_announced else self.events[:-1]

    @property
    def _is_announced(self) -> bool:
        return self.events[-1].declared_time is not None

    def _follow(self, seconds: Seconds, piece: Piece, joined: Joined) -> Iterator[Event]:
        state, threshold = self.state, self.settings.threshold
        recent = np.concatenate([state.scores, joined.scores])
        scores = np.mean([recent[at : at + len(seconds.steps)] for at in range(SMOOTHING)], 0)
        quiet = np.maximum.accumulate(
            np.where(scores < self.settings.age.quiet, seconds.steps, state.last_quiet)
        )
        state.scores, known = recent[1 - SMOOTHING :], len(state.steps)
        state.add(seconds, piece)
        self.timeline.add(seconds.steps, scores)
        rows = enumerate(zip(seconds.steps.tolist(), scores.tolist(), strict=True))
        for row, (step, score) in rows if self.ongoing or scores.max() > threshold else ():
            yield from self._expire(step, known + row)
            if score > threshold and len(leaders := _leaders(seconds, joined, row)):
                state.leaders, state.last_quiet = leaders, int(quiet[row])
            elif not self._is_held(step, score):
                continue
            state.last_high = step
            if self.ongoing and (not state.end or step < state.end + self.settings.gap):
                self._go_on(score)
            else:
                yield from self._begin(known + row + 1, score, by_waveform=joined.by_waveform[row])
            if self.ongoing and not (state.end or self._is_announced):
                yield from self._announce(known + row + 1)
        state.last_quiet = int(quiet[-1])
        state.trim()

    def _is_held(self, step: int, score: float) -> bool:
        """Whether a score under the threshold keeps the event under way going."""
        state, floor = self.state, self.settings.threshold - self.settings.age.hold
        return self.ongoing and not state.end and step - state.last_high <= DIP and score > floor

    def _go_on(self, score: float) -> None:
        state = self.state
        state.end, state.evidence = 0, 2 * float(np.logaddexp(state.evidence / 2, score / 2))

    def _begin(self, stop: int, score: float, *, by_waveform: bool) -> Iterator[Event]:
        """Begin the event that the rows up to `stop` end in, if it has lasted long enough."""
        state, settings = self.state, self.settings
        earliest = max(state.earliest, state.after_gap(stop, settings.gap))
        row = state.onset_row(
            stop,
            earliest=max(earliest, state.end, state.last_quiet - LONG),
            shortest=max(min(math.ceil(settings.min_duration), settings.age.shortest), 1),
            scored=SMOOTHING if settings.is_brief else LONG,
        )
        if row is None:
            return
        onset = max(float(state.steps[row] - settings.weights.lead), earliest)
        if self.ongoing and onset < state.end + settings.gap:
            self._go_on(score)
            return
        if self.ongoing:
            yield from self._close(self._time(onset))
        pattern = pattern_of(state.measures[row:stop], self._channels, settings.age.ictal)
        names = leading(pattern, state.presence[row:stop], self._channels, by_waveform=by_waveform)
        state.evidence = score
        self.events.append(
            Event(
                onset=self._time(onset),
                duration=0.0,
                confidence=0.0,
                channels=names,
                ongoing=True,
                reason=state.reason(row, stop),
                pattern=pattern,
            )
        )

    def _announce(self, stop: int) -> Iterator[Event]:
        """Give out the event under way, once it has the least length that was asked for."""
        least, now = self.settings.min_duration, self._time(int(self.state.steps[stop - 1]) + 1)
        # The score stays high for some seconds after a seizure has ended.
        if least > self.settings.age.shortest and (
            now - self.events[-1].onset < least or self.state.has_faded(stop)
        ):
            return
        now -= 1 / self._rate
        self.events[-1] = replace(self._so_far(now), declared_time=now)
        yield self.events[-1]

    def _expire(self, step: int, stop: int) -> Iterator[Event]:
        """End the event under way, if by `step` nothing more can join it. Rows end at `stop`."""
        state, gap = self.state, self.settings.gap
        if not self.ongoing:
            return
        if not state.end and step - state.last_high > min(gap, 2 * SETTLED):
            self._place_end(stop)
        seen = int(state.steps[stop - 1])
        # A seizure that begins within the gap takes up to as long again to be confirmed.
        if state.end and (step >= state.end + 2 * gap or step - seen > gap):
            yield from self._close(self._time(seen + 1))

    def _place_end(self, stop: int) -> None:
        state, settings = self.state, self.settings
        onset = round((self.events[-1].onset * self._rate - self._first_index) / round(self._rate))
        state.end = state.end_step(stop, onset, state.last_high, settings.gap)
        state.end += round(settings.weights.trail)

    def _close(self, now: float) -> Iterator[Event]:
        state, ended = self.state, replace(self._so_far(now), ongoing=False)
        if self._is_announced:
            self.events[-1], state.earliest = ended, state.end + self.settings.gap
            yield ended
        else:
            state.earliest = state.end
            del self.events[-1]
        state.end = 0

    def _so_far(self, now: float) -> Event:
        """The last event, with the confidence that it has reached, as if it ended by `now`."""
        state, event = self.state, self.events[-1]
        if state.end:
            now = min(now, max(self._time(state.end), event.onset + self.settings.min_duration))
        confidence = round(float(1 / (1 + np.exp(-state.evidence / CONFIDENCE_SCALE))), 3)
        return replace(event, duration=now - event.onset, confidence=confidence)

    def _time(self, step: Any) -> Any:
        """The time in the recording of a step's first sample, or of each step's."""
        return (self._first_index + step * round(self._rate)) / self._rate


def _leaders(seconds: Seconds, joined: Joined, row: int) -> np.ndarray:
    """The living channels that a row's score is of."""
    if joined.by_waveform[row]:
        return joined.heard[row, joined.heard[row] >= 0]
    leaders = seconds.leaders[row]
    return leaders[np.isfinite(seconds.measures[row, leaders, 0])]
