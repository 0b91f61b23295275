"""The spectra of frames of 4 s, one every 2 s, from which both trends of the EEG are made."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from mogpcpd.data.gaps import runs
from mogpcpd.data.recording import CHUNK_VALUES, Recording

from .sides import Sides

HOP_SECONDS = 2
PARTS = 4
"""A hop has this many half-seconds, each with one amplitude."""
HIGHEST_HERTZ = 20
MOST_MISSING = 0.25
"""The share of a frame that may be bridged by straight lines."""


@dataclass(frozen=True, kw_only=True)
class Frames:
    numbers: np.ndarray
    """[frame]: the hop that lies in its middle, counted from the start of the span."""
    spectra: np.ndarray
    """[derivation, frame, bin], complex, from 0 Hz."""
    alive: np.ndarray
    """[derivation, frame, part]: whether there is a signal."""


class Framer:
    """A frame is a hop with half a hop on each side. Only those two margins are tapered."""

    def __init__(self, recording: Recording, span: tuple[int, int], sides: Sides) -> None:
        assert recording.rate
        self._recording, self._span, self._sides = recording, span, sides
        self._runs = np.array([run for run in runs(recording, *span) if run[0] < run[1]], int)
        self.hop = hop = 2 * max(round(HOP_SECONDS * recording.rate / 2), PARTS)
        self.count = max((span[1] - span[0]) // hop, 1)
        frequencies = fft.rfftfreq(2 * hop, 1 / recording.rate)
        self.frequencies = frequencies[frequencies < HIGHEST_HERTZ + frequencies[1] / 2]
        rise = np.sin(np.pi * (np.arange(hop // 2) + 0.5) / hop) ** 2
        self.taper = np.r_[rise, np.ones(hop), rise[::-1]].astype(np.float32)
        self._lines, self._fit = _straight_lines(self.taper, len(self.frequencies))

    def frames(self, first: int, last: int) -> Iterator[Frames]:
        """Those from `first` up to `last`, in batches of bounded size, but for long gaps."""
        step = max(CHUNK_VALUES // (self.hop * len(self._recording.channels)), 4)
        ends = (self._runs.reshape(-1, 2) - self._span[0] + [0, self.hop - 1]) // self.hop
        done, last = max(first, 0), min(last, self.count)
        for start, stop in ends[(ends[:, 1] > done) & (ends[:, 0] < last)].tolist():
            for begin in range(max(start, done), min(stop, last), step):
                done = min(begin + step, stop, last)
                yield self._batch(begin, done)

    def _batch(self, first: int, last: int) -> Frames:
        samples, alive = self._read(first, last)
        hop, sides = self.hop, self._sides
        hops = samples[:, hop // 2 : -hop // 2].reshape(len(samples), -1, hop)
        alive &= (hops.max(axis=2) > hops.min(axis=2))[..., None]
        framed = sliding_window_view(samples, 2 * hop, axis=1)[:, ::hop]
        spectra = fft.rfft(framed * self.taper)[..., : len(self.frequencies)].copy()
        # Offset and drift are taken out after the transform, where there are fewer numbers.
        parts = spectra.view(np.float32)
        parts -= parts @ self._fit @ self._lines
        spectra *= np.array([trace.factor for trace in sides.traces], np.float32)[:, None, None]
        derived, both = spectra[sides.plus], alive[sides.plus]
        if sides.minus is not None:
            derived -= spectra[sides.minus]
            both &= alive[sides.minus]
        return Frames(numbers=np.arange(first, last), spectra=derived, alive=both)

    def _read(self, first: int, last: int) -> tuple[np.ndarray, np.ndarray]:
        """Samples [trace, time] with no holes, and which parts [trace, frame, part] are present."""
        hop, (begin, end) = self.hop, self._span
        start, stop = begin + first * hop - hop // 2, begin + last * hop + hop // 2
        read = self._recording.read(max(start, begin), min(stop, end))
        if start < begin or stop > end:
            read = np.pad(read, [(max(begin - start, 0), max(stop - end, 0)), (0, 0)], "reflect")
        samples = np.empty((len(self._sides.traces), len(read)), np.float32)
        present = np.ones((len(samples), last - first, PARTS), bool)
        for row, trace in enumerate(self._sides.traces):
            channel = read[:, trace.position]
            # Single precision is twice as fast, and is enough once the offset is gone.
            with np.errstate(invalid="ignore", over="ignore"):
                np.subtract(channel, channel[0], out=samples[row], casting="same_kind")
            if not np.isfinite(samples[row]).all():
                samples[row], present[row] = _bridged(channel, hop)
        return samples, present


def _straight_lines(taper: np.ndarray, bins: int) -> tuple[np.ndarray, np.ndarray]:
    """The spectra of a tapered offset and slope [2, number], and their fit [number, 2].

    A bin is two numbers, its real and imaginary parts. The fit is by least squares.
    """
    spectra = fft.rfft([taper, taper * np.linspace(-1, 1, len(taper))])[:, :bins]
    lines = np.ascontiguousarray(spectra).view(float)
    # Every bin but the first stands for a negative frequency too.
    weighted = lines * np.r_[1, np.full(2 * bins - 1, 2)]
    fit = weighted.T / (weighted * lines).sum(axis=1)
    return lines.astype(np.float32), fit.astype(np.float32)


def _bridged(channel: np.ndarray, hop: int) -> tuple[np.ndarray, np.ndarray]:
    """The channel with straight lines over its holes, and which parts [frame, part] count."""
    known = np.abs(channel) < np.finfo(np.float32).max / 2
    shares = known.reshape(-1, hop).mean(axis=1)
    frames = (shares[1:] + shares[:-1]) / 2 >= 1 - MOST_MISSING
    # A straight line has no amplitude, and would pass for suppression.
    cuts = np.arange(PARTS) * hop // PARTS
    counts = np.add.reduceat(known[hop // 2 : -hop // 2].reshape(-1, hop), cuts, axis=1, dtype=int)
    present = frames[:, None] & (2 * counts > np.diff(cuts, append=hop))
    places = np.flatnonzero(known)
    if not len(places):
        return np.zeros(len(channel)), present
    return np.interp(np.arange(len(channel)), places, channel[places] - channel[places[0]]), present
