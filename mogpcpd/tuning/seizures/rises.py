"""How far each channel stands above its background, hertz by hertz and second by second."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.ndimage import convolve1d

from mogpcpd.data.recording import Recording
from mogpcpd.data.spans import Span, merge
from mogpcpd.seizures.bands import N_BANDS, N_BINS, powers
from mogpcpd.seizures.finder import Finder
from mogpcpd.seizures.frontend import RUN, Piece
from mogpcpd.seizures.placing import UNHEARD
from mogpcpd.seizures.settings import SeizureSettings
from mogpcpd.seizures.waveform.network import PRESENT

from .reading import read_pieces

N_COLUMNS = N_BINS + 1
LEAD_IN = 240
"""The seconds before an excerpt, from which its background is learnt."""
LONGEST = 120
"""An excerpt is cut to this many seconds."""
_BLUR = np.array([1, 4, 1]) / 6
"""Over neighbouring bins, since a patient's rhythm never has quite the same pace twice."""
_USUAL = 0.62
"""The mean of log(1 + power / background) in the background."""


class Rises(NamedTuple):
    """Each field has a row for every second with a signal."""

    steps: np.ndarray
    columns: np.ndarray
    """[second, channel, column]: each hertz's log rise, and then how far the network hears
    discharges. They are about 0 in the background, and 0 where a channel is missing."""
    measures: np.ndarray
    traces: np.ndarray

    def where(self, chosen: np.ndarray) -> "Rises":
        return Rises(*(values[chosen] for values in self))


def follow(finder: Finder, pieces: Iterable[Piece]) -> Iterator[Rises]:
    """Give the pieces to the finder, and take their rises over the background that it learns."""
    for whole in pieces:
        # The background is revised after each run.
        for steps in np.split(whole.steps, np.flatnonzero(np.diff(whole.steps // RUN)) + 1):
            finder.update(whole.during(steps))
            state = finder.state
            if (new := state.steps >= steps[0]).any():
                piece = whole.during(state.steps[new])
                columns = _columns(piece, state.extractor.background.spectrum)
                yield Rises(piece.steps, columns, state.measures[new], piece.traces)


def excerpts(
    recording: Recording,
    spans: Sequence[Span],
    settings: SeizureSettings,
    advance: Callable[[int], None],
) -> Iterator[tuple[Span, Rises]]:
    """Of each span that has a signal. Only those and their lead-ins are read, and none twice."""
    rate = recording.rate or 1
    block = round(rate)
    steps = {span: _steps(span, rate / block) for span in spans}
    for low, high in merge((max(first - LEAD_IN, 0), stop) for first, stop in steps.values()):
        due = sorted((x for x in steps if low < steps[x][1] <= high), key=lambda x: steps[x][1])
        samples = int(low) * block, min(int(high) * block, recording.n_samples)
        if samples[1] - samples[0] < block:
            continue
        finder = Finder(settings, rate, recording.channels, samples[0])
        recent = None
        for rises in follow(finder, read_pieces(recording, samples, settings)):
            advance(len(rises.steps))
            recent = _joined(recent, rises._replace(steps=rises.steps + int(low)))
            while due and steps[due[0]][1] <= recent.steps[-1]:
                yield from _cut(recent, due[0], *steps[due.pop(0)])
        for span in due:
            if recent:
                yield from _cut(recent, span, *steps[span])


def _steps(span: Span, in_a_second: float) -> tuple[int, int]:
    first, stop = (max(round(time * in_a_second), 0) for time in span)
    return first, min(max(stop, first + 1), first + LONGEST)


def _joined(old: Rises | None, new: Rises) -> Rises:
    if old is None:
        return new
    return Rises(*(np.concatenate([a[-LONGEST:], b]) for a, b in zip(old, new, strict=True)))


def _cut(recent: Rises, span: Span, first: int, stop: int) -> Iterator[tuple[Span, Rises]]:
    if (inside := (recent.steps >= first) & (recent.steps < stop)).any():
        yield span, recent.where(inside)


def _columns(piece: Piece, background: np.ndarray) -> np.ndarray:
    ratios = convolve1d(powers(piece.waves)[..., N_BANDS:] / background, _BLUR, mode="nearest")
    heard = np.clip(piece.odds[..., PRESENT, None], -UNHEARD, UNHEARD) / UNHEARD + 1
    columns = np.concatenate([np.log1p(ratios) - _USUAL, heard], -1)
    return np.where(np.isfinite(columns), columns, 0).astype(np.float32)
