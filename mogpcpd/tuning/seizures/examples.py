"""The seconds of a labelled recording that the seizure score is fitted to."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from mogpcpd.evaluation.truth import Span
from mogpcpd.seizures.ages import Age
from mogpcpd.seizures.extractor import Extractor
from mogpcpd.seizures.features import LONG, NAMES
from mogpcpd.seizures.spectra import Piece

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

    def where(self, chosen: np.ndarray) -> "Examples":
        return Examples(*(values[chosen] for values in self))

    def scaled(self, seizures: float, background: float) -> "Examples":
        return self._replace(
            weights=self.weights * np.where(self.weights > 0, seizures, background)
        )


def join(parts: Iterable[Examples]) -> Examples:
    none = Examples(np.empty((0, len(NAMES)), np.float32), np.empty(0), np.empty(0))
    return Examples(*map(np.concatenate, zip(none, *parts, strict=True)))


def examples_of(
    pieces: Iterable[Piece], age: Age, seizures: Sequence[Span], unsure: Sequence[Span]
) -> Examples:
    """Times are steps. No second that looks back on an `unsure` span counts as background."""

    def labelled(steps: np.ndarray, features: np.ndarray) -> np.ndarray:
        # Each such second keeps the `LONG` up to it out of the background, as a score would.
        inside = _within(steps, [(onset + LONG, end) for onset, end in seizures])
        return np.where(inside, np.inf, -np.inf)

    extractor, parts = None, []
    for steps, waves in pieces:
        extractor = extractor or Extractor.empty(waves.shape[1])
        for seconds in extractor.take(steps, waves, age, labelled):
            parts.append(_thinned(seconds.steps + 1.0, seconds.features, seizures, unsure))
    return join(parts)


def _thinned(
    times: np.ndarray, features: np.ndarray, seizures: Sequence[Span], unsure: Sequence[Span]
) -> Examples:
    near = _within(times, [(first, last + LONG) for first, last in (*seizures, *unsure)])
    weights = np.where(near, 0, -BACKGROUND)
    for onset, end in seizures:
        first = min(onset + HALF_WAY, end - 2)
        inside = (times >= first) & (times <= end)
        whole = URGENCY * -np.expm1((first - end) / URGENCY)
        weights[inside] = SEIZURE * np.exp((first - times[inside]) / URGENCY) / whole
    striking = (weights > 0) | (features[:, _UNUSUAL] > 0).any(1)
    every = np.where(striking, _STRIKING, _DULL)
    kept = (times % every == 0) & (weights != 0) & np.isfinite(features[:, 0])
    return Examples(features, weights * every, times).where(kept)


def _within(times: np.ndarray, spans: Sequence[Span]) -> np.ndarray:
    inside = np.zeros(len(times), bool)
    for first, last in spans:
        inside |= (times >= first) & (times <= last)
    return inside
