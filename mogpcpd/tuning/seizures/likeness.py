"""`propose_alike`: the annotator's events, less what is like those that a reader rejected, and
with what is like the reader's seizures. Time of which the reader said nothing teaches nothing."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mogpcpd.data.errors import InputError
from mogpcpd.data.recording import Recording
from mogpcpd.data.spans import Span, between, within
from mogpcpd.event import Event
from mogpcpd.seizures.explaining import pattern_of, reason_of
from mogpcpd.seizures.finder import Finder
from mogpcpd.seizures.seizure_run import checked_rate
from mogpcpd.seizures.settings import SeizureSettings

from .reading import read_pieces
from .rises import LEAD_IN, Rises, excerpts, follow
from .templates import LENGTHS, Matcher, Templates

ALIKE = 0.6
"""The likeness to a seizure from which a stretch is proposed."""
CLOSE = 0.85
"""The likeness that overrules a reader's calm page, or the annotator's surest candidate."""
HANDFUL = 10
"""The most new proposals, beyond one for each of the reader's seizures."""


@dataclass(frozen=True, kw_only=True)
class Decided:
    """What a reader has said of a recording. Times are seconds from its first sample."""

    recording: Recording
    span: tuple[int, int]
    """The samples to search."""
    seizures: Sequence[Span]
    """Kept or added."""
    rejected: Sequence[Span]
    calm: Sequence[Span]
    """Pages that the reader looked at, and marked nothing in."""


class _Match(NamedTuple):
    likeness: float
    span: Span


class _Meter:
    """Counts the seconds that are read. Their total is an estimate, so it is reached only last."""

    def __init__(self, recordings: Sequence[Decided], tell: Callable[[int, int], None]) -> None:
        self._done, self._total, self._tell = 0, 1, tell
        for own in recordings:
            seconds = round((own.span[1] - own.span[0]) / checked_rate(own.recording.rate))
            self._total += seconds + min(LEAD_IN * (len(own.seizures) + len(own.rejected)), seconds)

    def advance(self, seconds: int) -> None:
        self._done += seconds
        self._tell(min(self._done, self._total - 1), self._total)

    def finish(self) -> None:
        self._tell(self._total, self._total)


def propose_alike(
    recordings: Sequence[Decided], settings: SeizureSettings, progress: Callable[[int, int], None]
) -> list[list[Event]]:
    """For each recording, the events that stand after the decisions of all, in order of onset.

    They are the annotator's own under the `settings`, unless doubted, and the best new matches.
    A match's confidence is its likeness. `progress` may raise, to cancel.
    """
    if not any(own.seizures or own.rejected for own in recordings):
        raise InputError("There is nothing to learn from yet. Keep, reject or add a seizure first.")
    meter = _Meter(recordings, progress)

    def templates(own: Decided, spans: Sequence[Span]) -> Iterator[Templates]:
        for _, rises in excerpts(own.recording, spans, settings, meter.advance):
            yield Templates.of(rises, own.recording.channels)

    seizures = [x for own in recordings for x in templates(own, own.seizures)]
    rejected = [x for own in recordings for x in templates(own, _false_spans(own))]
    searched = [_search(own, seizures, rejected, settings, meter) for own in recordings]
    ranked = sorted(((x, at) for at, own in enumerate(searched) for x in own[1]), reverse=True)
    best, proposed = ranked[: HANDFUL + len(seizures)], []
    for number, (own, (events, _)) in enumerate(zip(recordings, searched, strict=True)):
        chosen = {match.span: match for match, at in best if at == number}
        for span, rises in excerpts(own.recording, list(chosen), settings, meter.advance):
            events.append(_described(chosen[span], rises, own.recording.channels))
        proposed.append(sorted(events, key=lambda event: event.onset))
    meter.finish()
    return proposed


def _false_spans(own: Decided) -> list[Span]:
    """A candidate with a seizure marked over it was rejected for its edges, not for its look."""
    return [span for span in own.rejected if not within(own.seizures, *span)]


def _search(
    own: Decided,
    seizures: Sequence[Templates],
    rejected: Sequence[Templates],
    settings: SeizureSettings,
    meter: _Meter,
) -> tuple[list[Event], list[_Match]]:
    """The annotator's events that are not doubted, and every new match, from one reading."""
    recording, rate, (start, stop) = own.recording, checked_rate(own.recording.rate), own.span
    block, finder = round(rate), Finder(settings, rate, recording.channels, start)
    kept, false = (
        Matcher(events, recording.channels, (stop - start) // block)
        for events in (seizures, rejected)
    )
    for rises in follow(finder, read_pieces(recording, own.span, settings)):
        kept.update(rises)
        false.update(rises)
        meter.advance(len(rises.steps))
    finder.finish(stop / rate)

    events, known = [], [*own.seizures, *own.rejected]
    for event in finder.events:
        known.append((event.onset, event.onset + event.duration))
        first, last = (round((time * rate - start) / block) for time in known[-1])
        steps = slice(first, max(last, first + 1))
        # The surer the annotator is, the closer a likeness it takes to doubt it.
        least = max(min(event.confidence, CLOSE), kept.likeness[steps].mean())
        if false.likeness[steps].mean() <= least:
            events.append(event)

    matches = []
    for first, last in _runs(kept):
        span = (start + first * block) / rate, (start + last * block) / rate
        steps = slice(first, last)
        likeness = float(kept.likeness[steps].max())
        is_new = not within(known, *span)
        is_unseen = bool(between(own.calm, *span))
        is_likelier = kept.likeness[steps].mean() > false.likeness[steps].mean()
        if is_new and is_likelier and (is_unseen or likeness > CLOSE):
            matches.append(_Match(likeness, span))
    return events, matches


def _runs(matcher: Matcher) -> list[tuple[int, int]]:
    """The first step and the stop of each stretch that is alike, and no shorter than its window."""
    runs: list[tuple[int, int]] = []
    for step in np.flatnonzero(matcher.likeness > ALIKE).tolist():
        is_joined = runs and step - runs[-1][1] < matcher.lengths[step]
        runs.append((runs.pop()[0] if is_joined else step, step + 1))
    widened = []
    for first, stop in runs:
        lack = max(int(matcher.lengths[first:stop].max()) - (stop - first), 0)
        before = min((lack + 1) // 2, first)
        widened.append((first - before, min(stop + lack - before, len(matcher.likeness))))
    return widened


def _described(match: _Match, rises: Rises, channels: tuple[str, ...]) -> Event:
    opening = rises.where(np.arange(min(len(rises.steps), LENGTHS[-1])))
    # The rhythm may lie in any band, and the leading channels are those on which it was matched.
    sizes = np.linalg.norm(opening.columns.mean(0).clip(0), axis=1)
    leaders = np.argsort(-sizes, kind="stable")[: (sizes >= 2 * sizes.max() / 3).sum()]
    shown = reason_of(opening.measures[:, leaders], opening.traces[:, leaders])
    return Event(
        onset=match.span[0],
        duration=match.span[1] - match.span[0],
        confidence=round(match.likeness, 3),
        channels=tuple(channels[at] for at in leaders),
        reason=f"It is like a seizure that was kept. {shown}",
        pattern=pattern_of(opening.measures, channels, slice(None)),
    )
