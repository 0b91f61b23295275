"""From samples to what the finder takes: mended spectra, and what the network hears."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from mogpcpd.data.gaps import runs
from mogpcpd.data.recording import CHUNK_VALUES, Recording
from mogpcpd.engine.holes import bridge_holes
from mogpcpd.models.spectral.presets import preset_bands
from mogpcpd.models.spectral.spectra import Frames, Spectra

from .dropouts import off_scale, zero_runs
from .waveform.listener import Listener
from .waveform.network import PRESENT, Network
from .waveform.traces import filtered

RUN = 64
"""The seconds that are handed on together: whole pages, between revisions of the background."""
WORTH_A_NOTE = 3
"""Seconds. Many a sound recording ends on a second or two of filler."""


class Piece(NamedTuple):
    """Each field has a row for every second."""

    steps: np.ndarray
    """From the start of the stream."""
    waves: np.ndarray
    """[second, channel, hertz]"""
    traces: np.ndarray
    """Scaled, [second, channel, sample]."""
    odds: np.ndarray
    """The network's, [second, channel, output]. NaN where a channel is missing or flat."""

    def during(self, steps: np.ndarray) -> "Piece":
        """The rows of some of its steps."""
        rows = np.searchsorted(self.steps, steps)
        # A slice copies nothing.
        chosen = slice(rows[0], rows[-1] + 1) if rows[-1] - rows[0] < len(rows) else rows
        return Piece(*(values[chosen] for values in self))


class Run(NamedTuple):
    """Seconds that follow each other, filtered for the network."""

    steps: np.ndarray
    waves: np.ndarray
    traces: np.ndarray
    railed: np.ndarray


@dataclass
class FrontEndState:
    listener: Listener
    last_second: np.ndarray
    """[sample, channel]"""
    next_step: int = 0
    with_zeros: int = 0
    off_scale: int = 0
    """The seconds in which some channel had each fault."""

    @classmethod
    def empty(cls, block: int, n_channels: int) -> Self:
        return cls(Listener.empty(n_channels), np.full((block, n_channels), np.nan))


class FrontEnd:
    def __init__(
        self, network: Network, rate: float, n_channels: int, device: str | None = None
    ) -> None:
        self.state = FrontEndState.empty(round(rate), n_channels)
        self._network, self._spectra, self._device = network, spectra_at(rate), device
        self._waiting: list[Run] = []

    @property
    def notes(self) -> list[str]:
        """What was taken for missing so far."""
        faults = {
            "Runs of zeros in {:,} s were taken for lost samples.": self.state.with_zeros,
            "A channel was off scale in {:,} s, and was taken for missing there.": (
                self.state.off_scale
            ),
        }
        return [note.format(count) for note, count in faults.items() if count >= WORTH_A_NOTE]

    def take(
        self, steps: np.ndarray, samples: np.ndarray, transformed: Any = None
    ) -> Iterator[Run]:
        """Take the steps' samples, with their short holes bridged, and any transform of them.

        A run costs nearly as much however short it is, so the last seconds wait for `flush`.
        """
        # The printed method makes no spectra.
        if not isinstance(transformed, Frames):
            transformed = self._spectra.transform(samples)
        seconds = samples.reshape(len(steps), -1, samples.shape[1])
        seconds, waves = self._mended(seconds, transformed.waves)
        edges = [0, *np.flatnonzero(np.diff(steps) > 1) + 1, len(steps)]
        for run in map(slice, edges, edges[1:]):
            if steps[run.start] != self.state.next_step:
                yield from self.flush()
            self._waiting.append(self._filtered(steps[run], seconds[run], waves[run]))
            yield from self._release(self.state.next_step // RUN * RUN)

    def flush(self) -> Iterator[Run]:
        return self._release(self.state.next_step)

    def hear(self, run: Run) -> Piece:
        """Each run in turn. This may go on beside `take`, with which it shares no state."""
        state, waves = self.state, run.waves
        traces, odds = state.listener.hear(
            int(run.steps[0]), run.traces, self._network, self._device
        )
        # A seizure may be clipped too, and then the network still hears it.
        if (railed := run.railed & ~(odds[..., PRESENT] > 0)).any():
            waves, odds[railed] = np.where(railed[..., None], np.nan, waves), np.nan
            state.off_scale += int(railed.any(1).sum())
        return Piece(run.steps, waves, traces, odds)

    def read(self, recording: Recording, start: int, stop: int) -> Iterator[Piece]:
        """The whole seconds from sample `start` to `stop`, as a stream has them."""
        block = self._spectra.block
        most, done = max(CHUNK_VALUES // (block * len(recording.channels)), 1), 0
        for first, last in runs(recording, start, stop):
            end = min(-((start - last) // block), (stop - start) // block)
            for step in range(max((first - start) // block, done), end, most):
                done = min(step + most, end)
                samples = np.array(recording.read(start + step * block, start + done * block))
                if not np.isfinite(samples).all():
                    bridge_holes(samples, block)
                yield from map(self.hear, self.take(np.arange(step, done), samples))
        yield from map(self.hear, self.flush())

    def _mended(self, seconds: np.ndarray, waves: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """With runs of zeros bridged as holes are. The detector keeps the originals."""
        if (lost := zero_runs(seconds)) is None:
            return seconds, waves
        rows, (_, block, n_channels) = lost.any((1, 2)), seconds.shape
        mended = np.where(lost[rows], np.nan, seconds[rows]).reshape(-1, n_channels)
        bridge_holes(mended, block)
        seconds, waves = seconds.copy(), waves.copy()
        seconds[rows] = mended.reshape(-1, block, n_channels)
        waves[rows] = self._spectra.transform(mended).waves
        self.state.with_zeros += int(rows.sum())
        return seconds, waves

    def _filtered(self, steps: np.ndarray, seconds: np.ndarray, waves: np.ndarray) -> Run:
        state, alive = self.state, np.abs(waves[..., 0]) > 0
        if not alive.all():
            seconds = np.where(alive[:, None], seconds, np.nan)
        if steps[0] != state.next_step:
            state.last_second = np.full_like(state.last_second, np.nan)
        traces = filtered(seconds, state.last_second)
        state.last_second, state.next_step = seconds[-1].copy(), int(steps[-1]) + 1
        return Run(steps, waves, traces, off_scale(seconds))

    def _release(self, until: int) -> Iterator[Run]:
        """Of the seconds that wait, those before this step."""
        if self._waiting and (count := until - self._waiting[0].steps[0]) > 0:
            whole = [np.concatenate(parts) for parts in zip(*self._waiting, strict=True)]
            self._waiting = [Run(*(x[count:] for x in whole))] if count < len(whole[0]) else []
            yield Run(*(values[:count] for values in whole))


def spectra_at(rate: float) -> Spectra:
    """Those of the `eeg` preset's model."""
    return Spectra(round(rate), 1, preset_bands("eeg", rate))
