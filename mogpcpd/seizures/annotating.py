"""Running the detector and the seizure rule over a whole recording, in one pass."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from os import PathLike
from typing import Any

from mogpcpd.data import open_recording
from mogpcpd.detection import conclude, detector_for, span_of
from mogpcpd.event import Event
from mogpcpd.result import Result

from .finder import SeizureFinder


@dataclass(frozen=True, kw_only=True)
class Annotation:
    """The seizure candidates of one recording: a research aid, not a medical device."""

    events: list[Event]
    """In order of onset. No two overlap."""
    result: Result
    """The changes and segments that the events were chosen from."""
    age: str = "adult"
    """The settings that were used: "adult" or "neonate"."""


def annotate(
    source: Any,
    *,
    age: str = "adult",
    rate: float | None = None,
    channels: Sequence[str | int] | None = None,
    exclude: Sequence[str | int] | None = None,
    dataset: str | None = None,
    montage: str | None = None,
    start: float | None = None,
    stop: float | None = None,
    false_alarm_interval: float | None = None,
    min_segment: float | None = None,
    config: str | PathLike[str] | None = None,
    device: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Annotation:
    """Find seizure candidates in an EEG: a path, Recording, array [time, channel] or DataFrame.

    This is a research aid, not a medical device. It needs no labels: a candidate is a rhythm that
    stands out of the recording's own earlier background, with the segments that belong to it.

    Args:
        age: "adult", or "neonate" for rhythms down to 0.5 Hz that last at least 10 s.

    The other options are those of `detect`.
    """
    with open_recording(source, channels, dataset, rate, exclude=exclude, montage=montage) as eeg:
        first, last = span = span_of(eeg, start, stop)
        finder = SeizureFinder(rate=eeg.rate, channels=eeg.channels, age=age, first_index=first)
        detector = detector_for(
            eeg,
            first,
            preset="eeg",
            false_alarm_interval=false_alarm_interval,
            min_segment=min_segment,
            config=config,
            device=device,
        )
        for chunk in eeg.chunks(*span):
            detector.update(chunk)
            finder.update(chunk)
            if progress:
                progress(detector.n_samples, last - first)
        result = conclude(detector, eeg, span)
    return Annotation(events=finder.finish(result.changes), result=result, age=age)
