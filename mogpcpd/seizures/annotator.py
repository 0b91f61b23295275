"""Marking seizure candidates: `Annotator` for a stream, and `annotate` for a whole recording."""

from collections.abc import Callable, Sequence
from os import PathLike
from typing import Any, Self

from mogpcpd.change import Change
from mogpcpd.data import open_recording
from mogpcpd.data.errors import InputError
from mogpcpd.data.gaps import chunks_and_gaps
from mogpcpd.event import Event
from mogpcpd.run import Run, drive, span_of
from mogpcpd.settings import Settings
from mogpcpd.storage.checkpoint import ANNOTATOR, read_checkpoint, write_checkpoint

from .annotation import Annotation
from .seizure_run import SeizureRun
from .settings import SeizureSettings, gather


class Annotator:
    """Marks seizure candidates in EEG as it arrives. How it is cut into chunks never matters.

    This is a research aid, not a medical device. An event is given twice: with `ongoing` set as
    soon as it is confirmed, and again when it has ended, with the same onset and `declared_time`.

    >>> import numpy as np
    >>> times = np.arange(200 * 100) / 100
    >>> eeg = np.random.default_rng(0).normal(size=len(times))
    >>> eeg += 5 * np.sin(2 * np.pi * 4 * times) * ((100 <= times) & (times < 130))
    >>> [(event.onset, event.ongoing) for event in Annotator(rate=100).update(eeg)]
    [(100.0, True), (100.0, False)]

    Args:
        rate: Samples a second.
        channels: The channels' names.
        age: "adult", or "neonate" for a newborn's slow and often focal seizures.
        sensitivity: From 0 to 1, and 0.5 if left out. More finds more seizures, and more that
            are none.
        min_duration: The shortest event, in seconds: 8 if left out, or 10 for a newborn. Under 8,
            brief discharges are marked too, such as absences.
        false_alarm_interval, min_segment: As for `Detector`. They act on the `changes` alone.
        config: A TOML file of settings, which may hold weights from `mogpcpd tune`.
        device: As for `Detector`.
    """

    def __init__(
        self,
        rate: float | None = None,
        channels: Sequence[str] | None = None,
        age: str = "adult",
        *,
        sensitivity: float | None = None,
        min_duration: float | None = None,
        false_alarm_interval: float | None = None,
        min_segment: float | None = None,
        config: str | PathLike[str] | None = None,
        device: str | None = None,
    ) -> None:
        settings = SeizureSettings.of(age, **gather(age, sensitivity, config, min_duration))
        given = Settings(
            preset="eeg", false_alarm_interval=false_alarm_interval, min_segment=min_segment
        )
        run = Run(given.over_file(config), rate=rate, channels=channels, device=device)
        self._seizures = SeizureRun(run, settings)

    @property
    def events(self) -> list[Event]:
        """Every event so far, once. The last may be ongoing."""
        return self._seizures.events

    @property
    def changes(self) -> list[Change]:
        """Every change so far, as a `Detector` with the preset "eeg" declares them."""
        return self._seizures.run.changes

    @property
    def n_samples(self) -> int:
        """How many samples have come in."""
        return self._seizures.run.progress.n_samples

    def update(self, samples: Any) -> list[Event]:
        """Take in samples [time, channel], NaN where missing. Return what began or ended."""
        return self._seizures.update(samples, wait=True)

    def finish(self) -> list[Event]:
        """End the stream, and return the event that was under way, now ended."""
        return self._seizures.finish()

    def save(self, path: str | PathLike[str]) -> None:
        """Write a checkpoint, atomically. It replaces an older checkpoint and no other file."""
        write_checkpoint(path, *self._seizures.snapshot())

    @classmethod
    def load(cls, path: str | PathLike[str], *, device: str | None = None) -> Self:
        """Go on from a checkpoint, with the settings and weights that it was made with."""
        from .saving import settings_in

        header, arrays = read_checkpoint(path)
        if ANNOTATOR not in header:
            raise InputError(
                f"{path} holds a detector's state alone. Go on with Detector.load, or with the "
                "command that made it."
            )
        run, annotator = Run.restored(header, arrays, device=device), cls.__new__(cls)
        annotator._seizures = SeizureRun(run, settings_in(header, arrays))
        annotator._seizures.restore(header, arrays)
        return annotator


def annotate(
    source: Any,
    *,
    age: str = "adult",
    sensitivity: float | None = None,
    min_duration: float | None = None,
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
    """Find seizure candidates in an EEG: a path, MNE Raw, array [time, channel] or table.

    This is a research aid, not a medical device. It is an `Annotator` run over the recording, and
    gives the events as they were when they ended.

    >>> import numpy as np
    >>> times = np.arange(200 * 100) / 100
    >>> eeg = np.random.default_rng(0).normal(size=len(times))
    >>> eeg += 5 * np.sin(2 * np.pi * 4 * times) * ((100 <= times) & (times < 130))
    >>> [(event.onset, event.duration) for event in annotate(eeg, rate=100).events]
    [(100.0, 30.0)]

    Args:
        age, sensitivity, min_duration, config: As for `Annotator`.
        false_alarm_interval, min_segment: As for `Annotator`.

    The other options are those of `detect`.
    """
    settings = SeizureSettings.of(age, **gather(age, sensitivity, config, min_duration))
    given = Settings(
        preset="eeg", false_alarm_interval=false_alarm_interval, min_segment=min_segment
    )
    with open_recording(source, channels, dataset, rate, exclude=exclude, montage=montage) as eeg:
        first, last = span_of(eeg, start, stop)
        run = Run.over(eeg, first, given.over_file(config), device=device)
        seizures = SeizureRun(run, settings)
        for _ in drive(seizures, chunks_and_gaps(eeg, first, last)):
            if progress:
                progress(run.progress.n_samples, last - first)
        return seizures.conclude(eeg)
