"""How much further a user's marks reach than the annotator's events."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from mogpcpd.data.spans import Span
from mogpcpd.event import Event
from mogpcpd.seizures.weights import Weights

BEFORE, AFTER = 30, 60
"""Seconds round a seizure that are no background. SzCORE counts an event in them as a hit."""


def shortfalls(events: Sequence[Event], seizures: Iterable[Span]) -> list[tuple[float, float]]:
    """For each seizure that was found, how late its events begin and how early they end."""
    found = []
    for onset, end in seizures:
        if over := [x for x in events if x.onset < end and x.onset + x.duration > onset]:
            found.append((over[0].onset - onset, end - over[-1].onset - over[-1].duration))
    return found


def with_extent(weights: Weights, short: Sequence[tuple[float, float]]) -> Weights:
    """Events are never narrowed: what one long seizure teaches might erase a short one."""
    if not short:
        return weights
    lead, trail = np.clip(np.median(short, 0), 0, (BEFORE, AFTER)).round().tolist()
    return replace(weights, lead=lead, trail=trail)


def widened(events: Iterable[Event], weights: Weights) -> list[Event]:
    more = weights.lead + weights.trail
    return [replace(x, onset=x.onset - weights.lead, duration=x.duration + more) for x in events]
