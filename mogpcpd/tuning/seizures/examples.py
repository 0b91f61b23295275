"""The seconds of a labelled recording that the seizure score is fitted to."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from mogpcpd.data.spans import Span
from mogpcpd.seizures.ages import Age
from mogpcpd.seizures.extractor import Extractor, Judge, Seconds
from mogpcpd.seizures.features import LONG, NAMES
from mogpcpd.seizures.frontend import Piece
from mogpcpd.seizures.joining import Joiner
from mogpcpd.seizures.settings import SeizureSettings

SEIZURE = 100
"""What one seizure weighs, however long it is."""
BACKGROUND = 0.3
"""What a second of background weighs."""
HALF_WAY = LONG // 2
"""Seconds after an onset from which a seizure is expected to show."""
URGENCY = 40
"""Seconds over which a seizure's weight falls by e, so that it is found early."""
_UNUSUAL = [at for at, name in enumerate(NAMES) if name.startswith("unusual")]
_DULL, _STRIKING = 20, 2
"""One second in this many is kept, of those that show nothing unusual and of the rest."""


class Examples(NamedTuple):
    features: np.ndarray
    weights: np.ndarray
    """Positive in a seizure, and negative in the background."""
    times: np.ndarray
    """Of each second's end."""
    support: np.ndarray
    """What the network adds to the score."""

    def where(self, chosen: np.ndarray) -> "Examples":
        return Examples(*(values[chosen] for values in self))

    def scaled(self, seizures: float, background: float) -> "Examples":
        return self._replace(
            weights=self.weights * np.where(self.weights > 0, seizures, background)
        )


class Heard(NamedTuple):
    """The network's sustained log odds in every second, and what the labels say of it."""

    times: np.ndarray
    odds: np.ndarray
    ictal: np.ndarray
    calm: np.ndarray


def join(parts: Iterable[Examples]) -> Examples:
    none = Examples(np.empty((0, len(NAMES)), np.float32), *np.empty((3, 0)))
    return Examples(*map(np.concatenate, zip(none, *parts, strict=True)))


def examples_of(
    waves: np.ndarray, age: Age, seizures: Sequence[Span], unsure: Sequence[Span]
) -> Examples:
    """Of waves [second, channel, hertz] alone, with no say for the network. Times are steps."""
    extractor, judge = Extractor.empty(waves.shape[1]), _by_labels(seizures)
    taken = extractor.take(np.arange(len(waves)), waves, age, judge)
    return join(_thinned(own, np.zeros(len(own.steps)), seizures, unsure) for own in taken)


def heard_examples(
    pieces: Iterable[Piece],
    settings: SeizureSettings,
    seizures: Sequence[Span],
    unsure: Sequence[Span],
) -> tuple[Examples, Heard]:
    """Times are steps. No second that looks back on an `unsure` span counts as background."""
    extractor, joiner, parts = None, Joiner(), []
    heard = [(np.empty(0), np.empty(0))]
    for piece in pieces:
        extractor = extractor or Extractor.empty(piece.waves.shape[1])
        for seconds in extractor.take(piece.steps, piece.waves, settings.age, _by_labels(seizures)):
            joined = joiner.join(seconds, piece.during(seconds.steps).odds, settings)
            parts.append(_thinned(seconds, joined.support, seizures, unsure))
            heard.append((seconds.steps + 1.0, joined.sustained))
    times, odds = map(np.concatenate, zip(*heard, strict=True))
    return join(parts), Heard(
        times, odds, _within(times, seizures), _is_calm(times, seizures, unsure)
    )


def _by_labels(seizures: Sequence[Span]) -> Judge:
    # Each such second keeps the `LONG` up to it out of the background, as a score would.
    later = [(onset + LONG, end) for onset, end in seizures]
    return lambda seconds: np.where(_within(seconds.steps, later), np.inf, -np.inf)


def _is_calm(times: np.ndarray, seizures: Sequence[Span], unsure: Sequence[Span]) -> np.ndarray:
    return ~_within(times, [(first, last + LONG) for first, last in (*seizures, *unsure)])


def _thinned(
    seconds: Seconds, support: np.ndarray, seizures: Sequence[Span], unsure: Sequence[Span]
) -> Examples:
    times, features = seconds.steps + 1.0, seconds.features
    weights = np.where(_is_calm(times, seizures, unsure), -BACKGROUND, 0)
    for onset, end in seizures:
        first = min(onset + HALF_WAY, end - 2)
        inside = (times >= first) & (times <= end)
        whole = URGENCY * -np.expm1((first - end) / URGENCY)
        weights[inside] = SEIZURE * np.exp((first - times[inside]) / URGENCY) / whole
    striking = (weights > 0) | (features[:, _UNUSUAL] > 0).any(1)
    every = np.where(striking, _STRIKING, _DULL)
    kept = (times % every == 0) & (weights != 0) & np.isfinite(features[:, 0])
    return Examples(features, weights * every, times, support).where(kept)


def _within(times: np.ndarray, spans: Sequence[Span]) -> np.ndarray:
    inside = np.zeros(len(times), bool)
    # A long review leaves thousands of spans, of which few are near.
    low, high = (float(times[0]), float(times[-1])) if len(times) else (0.0, 0.0)
    for first, last in (span for span in spans if span[0] <= high and span[1] >= low):
        inside |= (times >= first) & (times <= last)
    return inside
