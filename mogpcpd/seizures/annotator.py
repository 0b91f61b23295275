"""The streaming seizure annotator."""

import warnings
from collections.abc import Sequence
from os import PathLike
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from mogpcpd.change import Change
from mogpcpd.data.errors import InputError
from mogpcpd.data.recording import Recording
from mogpcpd.detector import Detector
from mogpcpd.event import Event
from mogpcpd.storage.checkpoint import ANNOTATOR, read_checkpoint, write_checkpoint

from .settings import SeizureSettings, gather
from .timeline import Timeline

if TYPE_CHECKING:
    from .finder import Finder
    from .pipeline import Pipeline

LOWEST_RATE = 20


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
        detector = Detector(
            rate=rate,
            channels=channels,
            preset="eeg",
            false_alarm_interval=false_alarm_interval,
            min_segment=min_segment,
            config=config,
            device=device,
        )
        self._attach(detector, settings)

    @property
    def events(self) -> list[Event]:
        """Every event so far, once. The last may be ongoing."""
        self._settle()
        return self._finder.announced(self._now) if self._finder else []

    @property
    def changes(self) -> list[Change]:
        """Every change so far, as a `Detector` with the preset "eeg" declares them."""
        return self._detector.changes

    @property
    def n_samples(self) -> int:
        """How many samples have come in."""
        return self._detector.n_samples

    def update(self, samples: Any) -> list[Event]:
        """Take in samples [time, channel], NaN where missing. Return what began or ended."""
        return self._update(samples, wait=True)

    def finish(self) -> list[Event]:
        """End the stream, and return the event that was under way, now ended."""
        if self._detector._finished:
            return []
        from .background import FIRST
        from .finder import SMOOTHING

        least = FIRST + self._settings.min_duration + SMOOTHING
        with warnings.catch_warnings():
            # What is too short for a change may yet hold an event.
            warnings.filterwarnings("ignore", ".* too few to judge")
            self._detector.finish()
        if 0 < self.n_samples < least * self._rate:
            warnings.warn(
                f"{self.n_samples / self._rate:.3g} s are too short to annotate: a background and "
                f"a seizure need at least {least:g} s.",
                stacklevel=2,
            )
        return self._close_event()

    def save(self, path: str | PathLike[str]) -> None:
        """Write a checkpoint, atomically. It replaces an older checkpoint and no other file."""
        write_checkpoint(path, *self._snapshot())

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
        detector = Detector._restored(header, arrays, kernel=None, device=device)
        annotator = cls._around(detector, settings_in(header, arrays))
        annotator._restore(header, arrays)
        return annotator

    @classmethod
    def _around(cls, detector: Detector, settings: SeizureSettings) -> Self:
        annotator = cls.__new__(cls)
        annotator._attach(detector, settings)
        return annotator

    def _attach(self, detector: Detector, settings: SeizureSettings) -> None:
        self._rate = checked_rate(detector._rate)
        self._detector, self._settings = detector, settings
        self._pipeline: Pipeline | None = None
        detector._observe(self._take)

    def _update(self, samples: Any, *, wait: bool) -> list[Event]:
        """Without `wait` the seconds are judged beside the caller, and no news is given."""
        if self._detector._finished:
            raise InputError("This stream has been finished. Make a new Annotator for another.")
        self._detector._update(samples, wait=wait)
        return self._settle() if wait else []

    def _settle(self) -> list[Event]:
        """Judge all that has come in. Return the events that began or ended since the last call."""
        self._detector._settle()
        if not self._pipeline:
            return []
        news = self._pipeline.settle()
        return news + self._pipeline.finder.wait(self.n_samples // round(self._rate) - 1)

    def _take(self, steps: np.ndarray, samples: np.ndarray, transformed: Any) -> None:
        self._begun().take(steps, samples, transformed)

    def _begun(self) -> "Pipeline":
        """The pipeline, which waits for the first samples to tell the channels."""
        from .finder import Finder
        from .frontend import FrontEnd
        from .pipeline import Pipeline

        if not self._pipeline:
            detector, settings = self._detector, self._settings
            channels = detector._channels or ()
            device = detector._stream.device if detector._stream else None
            self._pipeline = Pipeline(
                FrontEnd(settings.network, self._rate, len(channels), device),
                Finder(settings, self._rate, channels, detector._first_index),
            )
        return self._pipeline

    @property
    def _finder(self) -> "Finder | None":
        return self._pipeline.finder if self._pipeline else None

    def _close_event(self) -> list[Event]:
        self._settle()
        return self._finder.finish(self._now) if self._finder else []

    @property
    def _now(self) -> float:
        return (self._detector._first_index + self.n_samples) / self._rate

    def _scores(self, n_samples: int) -> np.ndarray:
        """For each second of a recording of this length."""
        self._settle()
        timeline = self._finder.timeline if self._finder else Timeline()
        return timeline.by_second(n_samples, self._rate, self._detector._first_index)

    def _add_notes(self, recording: Recording) -> None:
        """Say among the recording's notes what was taken for missing."""
        self._settle()
        notes = self._pipeline.front_end.notes if self._pipeline else []
        recording.notes += tuple(note for note in notes if note not in recording.notes)

    def _snapshot(self) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
        from .saving import snapshot

        self._settle()
        header, arrays = self._detector._snapshot()
        about, own = snapshot(self._settings, self._pipeline)
        return header | about, arrays | own

    def _restore(self, header: dict[str, Any], arrays: dict[str, np.ndarray]) -> None:
        from .saving import restore

        if "events" in header[ANNOTATOR]:
            restore(self._begun(), header, arrays)

    def _catch_up(self, recording: Recording) -> None:
        """Find the events in the samples that the detector had seen before it was attached."""
        first, pipeline = self._detector._first_index, self._begun()
        for piece in pipeline.front_end.read(recording, first, first + self.n_samples):
            pipeline.finder.update(piece)


def checked_rate(rate: float | None) -> float:
    if rate is None:
        raise InputError(
            "Seizures are told by their frequency, and this source has no sampling rate. "
            "Give its rate."
        )
    if rate < LOWEST_RATE:
        raise InputError(
            f"A rate of {rate:g} Hz is too low to show a seizure's rhythm. Use a recording of "
            f"at least {LOWEST_RATE} Hz, or check the rate."
        )
    return rate
