"""What a segment looks like, in numbers that do not depend on the signal's units."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mogpcpd.data.gaps import spread
from mogpcpd.data.recording import Recording

from .summary import Summary, summarize

# In Hz, about an octave each.
_BAND_EDGES = {
    "motion": (0.4, 1.2, 2.4, 4.8, 9.6, 20.0),
    "eeg": (0.5, 4.0, 8.0, 13.0, 30.0),
}
_WINDOW_SECONDS = 2.0
_MOST_WINDOWS = 32
# Motion with less than this share of the recording's power is stillness, however much less.
_STILLNESS = 0.001
_TINY = 1e-200


class Signature(NamedTuple):
    """Each part is NaN where it is unknown."""

    level: np.ndarray
    """[channel]"""
    unit: np.ndarray
    """The square of the difference in level that counts as 1, [channel]."""
    shape: np.ndarray
    """Log powers, or their like, [channel, feature]."""
    correlation: np.ndarray
    """[channel, channel]"""
    noise: np.ndarray
    """One over the number of independent samples, [channel]. Zero where chance is ignored."""


def signatures(
    recording: Recording,
    spans: Sequence[tuple[int, int]],
    preset: str | None,
    levels: np.ndarray,
    powers: np.ndarray,
) -> Iterator[Signature]:
    """One for each span, made on demand. `levels` and `powers` are the spans', [span, channel]."""
    if preset not in _BAND_EDGES or not recording.rate:
        yield from (_of_series(summarize(recording, *span, window=64)) for span in spans)
        return
    weights = np.diff(spans) * np.isfinite(levels)

    def average(values: np.ndarray) -> np.ndarray:
        return np.nansum(weights * values, axis=0) / np.maximum(weights.sum(axis=0), 1)

    centre, power = average(levels), average(powers)
    if preset == "motion":
        # Posture is measured against all that the sensor did, not against a still segment's noise.
        unit = 2 * (power + average((levels - centre) ** 2)) + _rounding(centre)
        floor = _STILLNESS * power + _rounding(centre)
    else:
        # An EEG's offset is drift.
        levels, unit, floor = 0 * levels, np.ones_like(power), 1e-12 * power + _rounding(centre)
    for span, level in zip(spans, levels, strict=True):
        shape, correlation = _spectra(recording, span, _BAND_EDGES[preset], floor)
        yield Signature(level, unit, shape, correlation, np.zeros_like(level))


def _rounding(level: np.ndarray) -> np.ndarray:
    """More than the variance that rounding gives a constant channel."""
    return (1e-12 * level) ** 2 + _TINY


def _of_series(summary: Summary) -> Signature:
    """A step of half a deviation, twice the variance and 0.4 more autocorrelation count alike."""
    floor = _rounding(summary.level)
    variance = summary.covariance.diagonal() + floor
    cosines = np.cos(np.linspace(0, np.pi, len(summary.spectrum)))
    memory = cosines @ summary.spectrum / (summary.spectrum.sum(axis=0) + floor)
    # Samples that follow each other closely say less than as many independent ones.
    independent = summary.count * (1 - memory) / (1 + np.abs(memory))
    return Signature(
        level=summary.level,
        unit=variance / 4,
        shape=np.column_stack([2 * np.log(variance), 3 * memory]),
        correlation=summary.covariance / np.outer(np.sqrt(variance), np.sqrt(variance)),
        noise=1 / np.maximum(independent, 1),
    )


def _spectra(
    recording: Recording, span: tuple[int, int], edges: Sequence[float], floor: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The typical log power [channel, band] and correlation of windows spread over the span.

    Windows, not the whole: a burst, or a second of the next activity, must not decide.
    """
    start, stop = span
    rate = recording.rate or 1
    length = max(round(_WINDOW_SECONDS * rate), 2)
    size = min(length, stop - start)
    count = min(4 * (stop - start - size) // size + 1, _MOST_WINDOWS)
    firsts = spread(recording, start, stop, count, size).tolist()
    windows = np.array([recording.read(first, first + size) for first in firsts])
    there = np.isfinite(windows)
    seen = there.sum(axis=1, keepdims=True)
    means = np.where(there, windows, 0).sum(axis=1, keepdims=True) / np.maximum(seen, 1)
    taper = np.hanning(size + 2)[1:-1, None] * there
    energy = length * (taper**2).sum(axis=1, keepdims=True) / 2 + _TINY
    waves = np.fft.rfft(np.where(there, windows - means, 0) * taper, length, axis=1)
    waves /= np.sqrt(energy)

    frequencies = np.fft.rfftfreq(length, 1 / rate)
    bands = np.array([(low <= frequencies) & (frequencies < high) for low, high in pairwise(edges)])
    powers = np.einsum("bf,wfc->wcb", bands.astype(float), np.abs(waves) ** 2) + floor[:, None]
    usable = seen[:, 0] > size / 2
    logs = np.ma.masked_invalid(np.where(usable[..., None], np.log(powers), np.nan))

    waves = waves[:, bands.any(axis=0)] * (usable / np.sqrt(powers.sum(axis=2)))[:, None]
    products = np.tensordot(waves, waves.conj(), axes=((0, 1), (0, 1))).real
    pairs = usable.T.astype(float) @ usable
    return np.ma.median(logs, axis=0).filled(np.nan), products / np.where(pairs, pairs, np.nan)
