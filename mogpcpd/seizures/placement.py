"""From rhythms to events: which of the detector's segments belong to each."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mogpcpd.event import Event

from .rhythms import ENOUGH, Rhythm

# Seconds.
NEAR = 2
LONGEST_LEAD = 20
LONGEST_TAIL = 60
# Decibels.
RAISED = 3


def widen(
    rhythm: Rhythm, edges: Sequence[float], loudness: np.ndarray, *, hop: float, shortest: float
) -> Rhythm:
    """The rhythm with the segments around it whose band power says that they are part of it.

    A seizure begins quieter than its rhythm, and often ends in irregular spikes or muscle that
    are just as loud. A segment that reaches far beyond the rhythm is background, and stays out.

    Args:
        edges: The times at which segments begin and end, in order.
        loudness: Decibels above the background [frame], of frames `hop` seconds apart.
    """

    def level(start: float, stop: float) -> float:
        frames = loudness[max(round(start / hop) - 1, 0) : max(round(stop / hop), 1)]
        return float(np.median(frames)) if len(frames) else 0.0

    own = level(rhythm.start, rhythm.stop)
    start, stop = _snapped(rhythm.start, edges), _snapped(rhythm.stop, edges)
    if stop - start < shortest:
        start, stop = min(start, rhythm.start), max(stop, rhythm.stop)
    for edge in reversed(
        edges[bisect_left(edges, start - LONGEST_LEAD) : bisect_left(edges, start)]
    ):
        if level(edge, start) < max(own / 2, RAISED):
            break
        start = edge
    for edge in edges[bisect_right(edges, stop) : bisect_right(edges, stop + LONGEST_TAIL)]:
        if level(stop, edge) < max(own - RAISED, RAISED):
            break
        stop = edge
    return replace(rhythm, start=start, stop=stop)


def _snapped(time: float, edges: Sequence[float]) -> float:
    """The detector places a change more finely than frames place a rhythm."""
    near = edges[bisect_left(edges, time - NEAR) : bisect_right(edges, time + NEAR)]
    return min(near, key=lambda edge: abs(edge - time), default=time)


def merge(rhythms: Sequence[Rhythm], gap: float) -> list[Rhythm]:
    """Join the rhythms that overlap, or lie less than `gap` seconds apart."""
    merged: list[Rhythm] = []
    for rhythm in sorted(rhythms, key=lambda rhythm: rhythm.start):
        if merged and rhythm.start - merged[-1].stop < gap:
            earlier = merged.pop()
            stronger, weaker = sorted((earlier, rhythm), key=lambda one: -one.evidence)
            rhythm = Rhythm(
                earlier.start,
                max(earlier.stop, rhythm.stop),
                earlier.evidence + rhythm.evidence,
                tuple(dict.fromkeys(stronger.channels + weaker.channels)),
            )
        merged.append(rhythm)
    return merged


def as_event(rhythm: Rhythm, channels: Sequence[str], offset: float) -> Event:
    """The event of a stream that began `offset` seconds into its recording."""
    return Event(
        onset=offset + rhythm.start,
        duration=rhythm.stop - rhythm.start,
        confidence=round(1 / (1 + (ENOUGH / rhythm.evidence) ** 0.5), 3),
        channels=tuple(channels[index] for index in rhythm.channels),
    )
