"""Stretches of time, each a start and an end in seconds."""

from collections.abc import Iterable, Sequence

import numpy as np

Span = tuple[float, float]


def merge(spans: Iterable[Span], slack: float = 0.0) -> list[Span]:
    """The spans in order, with those that overlap or lie within `slack` joined."""
    merged: list[Span] = []
    for start, end in sorted(spans):
        if merged and start <= merged[-1][1] + slack:
            merged[-1] = (merged[-1][0], max(merged[-1][1], end))
        else:
            merged.append((start, end))
    return merged


def within(spans: Iterable[Span], first: float, last: float) -> list[Span]:
    """The parts of the spans that lie from `first` to `last`."""
    return [(max(a, first), min(b, last)) for a, b in spans if a < last and b > first]


def between(spans: Iterable[Span], first: float, last: float) -> list[Span]:
    """What the spans leave free from `first` to `last`."""
    edges = [first, *(edge for span in merge(within(spans, first, last)) for edge in span), last]
    return [(a, b) for a, b in zip(edges[::2], edges[1::2], strict=True) if b > a]


def total(spans: Iterable[Span]) -> float:
    return float(sum(end - start for start, end in spans))


def watched_spans(scores: np.ndarray, events: Sequence[Span], times: Span) -> list[Span]:
    """The seconds that have a score, and the events, within the `times` of a run."""
    edges = np.flatnonzero(np.diff(np.isfinite(scores), prepend=False, append=False)).tolist()
    # What is left of a second at either end of the run has no score, and is no gap.
    ends = [(time, time) for time in times]
    scored = merge([*zip(map(float, edges[::2]), map(float, edges[1::2]), strict=True), *events])
    return [span for span in within(merge([*scored, *ends], 0.999), *times) if span[1] > span[0]]
