"""The page length and the filters through which the page shows a recording."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import signal

from mogpcpd.data import Recording
from mogpcpd.data.views import Columns
from mogpcpd.pictures.montage import Trace, shows_eeg
from mogpcpd.pictures.wording import round_down, round_down_time
from mogpcpd.result import Result, segment_edges

from .montages import Row, averaged, derive, places_in

PAGE_SECONDS = 10.0
LOW_CUT = 0.5
SETTLING_SECONDS = 3.0
LOWER_CUTS = (35, 15)
MAINS = (50, 60)


@dataclass(frozen=True, kw_only=True)
class Display:
    """Frequencies are in Hz, times in seconds. With no rate, both count in samples."""

    rate: float
    page: float
    stride: int = 1
    """One sample in this many is kept, after filtering."""
    low_cut: float | None = None
    high_cut: float | None = None
    notch: float | None = None

    def read(
        self,
        recording: Recording,
        traces: list[Trace],
        start: int,
        stop: int,
        rows: Sequence[Row] | None = None,
    ) -> np.ndarray:
        """Filtered samples [time, trace] in display units, at every `stride`th from `start`.

        Given the `rows` of a montage on the traces, it gives those instead.
        """
        margin = round(SETTLING_SECONDS * self.rate) if self.low_cut or self.high_cut else 0
        first = max(start - margin, 0)
        last = stop + margin // 3
        if rows is None:
            samples = read_traces(recording, traces, first, last)
        else:
            places = places_in(rows, averaged(traces))
            needed = read_traces(recording, [traces[place] for place in places], first, last)
            samples = derive(rows, dict(zip(places, needed.T, strict=True)), averaged(traces))
        return self.filter(samples)[start - first : stop - first : self.stride]

    def filter(self, samples: np.ndarray) -> np.ndarray:
        """Filter [time, trace]. What is missing stays missing, and does not spread."""
        if not (self.low_cut or self.high_cut) or len(samples) < 2:
            return samples
        shown = bridged(samples)
        if self.low_cut:
            # One forward pole, as in an EEG machine: a pop leaves no trace before it happens.
            shown = signal.sosfilt(self._high_pass, shown - shown[0], axis=0)
        if len(self._smoothing):
            padding = min(len(shown) - 1, round(self.rate / 2))
            shown = signal.sosfiltfilt(self._smoothing, shown, axis=0, padlen=padding)
        return np.where(np.isnan(samples), np.nan, shown)

    @property
    def high_cuts(self) -> list[float | None]:
        """Its own, and for EEG the lower ones through which a reader looks past muscle."""
        highest = self.high_cut or 0.45 * self.rate / self.stride
        return [self.high_cut, *(cut for cut in LOWER_CUTS if self.low_cut and cut < highest)]

    @cached_property
    def _high_pass(self) -> np.ndarray:
        return signal.butter(1, self.low_cut, "highpass", fs=self.rate, output="sos")

    @cached_property
    def _smoothing(self) -> np.ndarray:
        sections = [np.empty((0, 6))]
        if self.high_cut:
            # It runs forward and back. Its corner is raised so that both passes together halve
            # the power at the stated frequency.
            warped = np.tan(np.pi * self.high_cut / self.rate) / (np.sqrt(2) - 1) ** (1 / 8)
            sections.append(signal.butter(4, 2 / np.pi * np.arctan(warped), output="sos"))
        if self.notch:
            sections.append(signal.tf2sos(*signal.iirnotch(self.notch, 25, fs=self.rate)))
        return np.concatenate(sections)


def choose_display(result: Result, traces: list[Trace], *, thrifty: bool) -> Display:
    """A `thrifty` display keeps about half as many samples of EEG."""
    rate = result.recording.rate or 1.0
    page = page_length(result)
    if shows_eeg(result) and rate >= 20:
        least_rate, high_cut = (100, 35) if thrifty else (200, 70)
        return Display(
            rate=rate,
            page=page,
            stride=max(int(rate // least_rate), 1),
            low_cut=LOW_CUT,
            high_cut=high_cut if high_cut < 0.45 * rate else None,
            notch=_mains(result, [trace for trace in traces if trace.eeg][:32], rate),
        )
    stride = max(int(page * rate // 2000), 1)
    cut = round_down(0.4 * rate / stride) if stride > 1 else None
    return Display(rate=rate, page=page, stride=stride, high_cut=cut)


def page_length(result: Result) -> float:
    """Ten seconds of a body's signal. Of any other series, about two usual segments."""
    rate = result.recording.rate
    if rate and rate >= 10 and result.settings.preset in ("eeg", "motion"):
        return PAGE_SECONDS
    edges = segment_edges(result).tolist()
    grid = float(np.clip(3 * np.median(np.diff(edges)), 50, 2000)) / 10
    return 10 * (round_down_time(grid / rate) if rate else round_down(grid))


def read_traces(recording: Recording, traces: list[Trace], start: int, stop: int) -> np.ndarray:
    """Unfiltered samples [time, trace] in display units."""
    samples = Columns(recording, [trace.position for trace in traces]).read(start, stop)
    return np.where(np.isfinite(samples), samples, np.nan) * [trace.factor for trace in traces]


def eeg_amplitude(samples: np.ndarray) -> float:
    """What nineteen in twenty samples of a middling trace [time, trace] stay under, or zero."""
    present = (column[np.isfinite(column)] for column in samples.T)
    amplitudes = [np.quantile(np.abs(values), 0.95) for values in present if values.any()]
    return float(np.median(amplitudes)) if amplitudes else 0.0


def bridged(samples: np.ndarray) -> np.ndarray:
    """[time, trace] with a straight line across each hole, and zero for a trace with no sample."""
    samples = samples.copy()
    for column in samples.T:
        missing = np.isnan(column)
        if missing.all():
            column[:] = 0
        elif missing.any():
            holes, known = np.flatnonzero(missing), np.flatnonzero(~missing)
            column[holes] = np.interp(holes, known, column[known])
    return samples


def _mains(result: Result, traces: list[Trace], rate: float) -> float | None:
    """The mains frequency, if its hum stands out in some channel through much of the recording."""
    (start, stop), length = result.span, round(4 * rate)
    candidates = [mains for mains in MAINS if mains + 4 < rate / 2]
    if not traces or not candidates or stop - start < length:
        return None
    spectra = []
    for begin in np.linspace(start, stop - length, 8).astype(int):
        samples = bridged(read_traces(result.recording, traces, begin, begin + length))
        frequencies, power = signal.welch(samples, rate, nperseg=round(rate), axis=0)
        spectra.append(power)
    power = np.median(spectra, axis=0)
    prominence = {}
    for mains in candidates:
        distance = np.abs(frequencies - mains)
        floor = np.median(power[(distance > 1.5) & (distance < 4.5)], axis=0)
        peak = power[distance < 0.75].max(axis=0)
        prominence[mains] = np.max(peak / np.where(floor > 0, floor, np.inf))
    loudest = max(candidates, key=lambda mains: prominence[mains])
    return loudest if prominence[loudest] > 10 else None
