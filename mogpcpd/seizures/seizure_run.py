"""A detector's run, with the search for seizures beside it."""

import warnings
from typing import TYPE_CHECKING, Any

import numpy as np

from mogpcpd.data.errors import InputError
from mogpcpd.data.recording import Recording
from mogpcpd.event import Event
from mogpcpd.result import dated
from mogpcpd.run import Run, Snapshot
from mogpcpd.storage.checkpoint import ANNOTATOR

from .annotation import Annotation
from .settings import SeizureSettings
from .timeline import Timeline

if TYPE_CHECKING:
    from .pipeline import Pipeline

LOWEST_RATE = 20


class SeizureRun:
    def __init__(self, run: Run, settings: SeizureSettings) -> None:
        self.run, self.settings, self.rate = run, settings, checked_rate(run.rate)
        self.pipeline: Pipeline | None = None
        run.observe(self._take)

    @property
    def events(self) -> list[Event]:
        self.settle()
        return self.pipeline.finder.announced(self._now) if self.pipeline else []

    def update(self, samples: Any, *, wait: bool) -> list[Event]:
        """Without `wait` the seconds are judged beside the caller, and no news is given."""
        if self.run.progress.finished:
            raise InputError("This stream has been finished. Make a new Annotator for another.")
        self.run.update(samples, wait=wait)
        return self.settle() if wait else []

    def settle(self) -> list[Event]:
        """Judge all that has come in. Return the events that began or ended since the last call."""
        self.run.settle()
        if not self.pipeline:
            return []
        news, n_seconds = self.pipeline.settle(), self.run.progress.n_samples // round(self.rate)
        return news + self.pipeline.finder.wait(n_seconds - 1)

    def finish(self) -> list[Event]:
        if self.run.progress.finished:
            return []
        from .background import FIRST
        from .finder import SMOOTHING

        least = FIRST + self.settings.min_duration + SMOOTHING
        with warnings.catch_warnings():
            # What is too short for a change may yet hold an event.
            warnings.filterwarnings("ignore", ".* too few to judge")
            self.run.finish()
        if 0 < (seconds := self.run.progress.n_samples / self.rate) < least:
            warnings.warn(
                f"{seconds:.3g} s are too short to annotate: a background and a seizure need at "
                f"least {least:g} s.",
                stacklevel=3,
            )
        return self.close_event()

    def close_event(self) -> list[Event]:
        """End the event that is under way, if any, and return it."""
        self.settle()
        return self.pipeline.finder.finish(self._now) if self.pipeline else []

    def conclude(self, recording: Recording) -> Annotation:
        """Finish, and give the annotation."""
        self.run.require_values(recording)
        self.finish()
        return self.annotation(recording)

    def annotation(self, recording: Recording) -> Annotation:
        """What has been found so far. The recording's notes gain what was taken for missing."""
        events, run = [dated(event, recording) for event in self.events], self.run
        notes = self.pipeline.front_end.notes if self.pipeline else []
        recording.notes += tuple(note for note in notes if note not in recording.notes)
        timeline = self.pipeline.finder.timeline if self.pipeline else Timeline()
        n_samples = max(recording.n_samples, run.reached)
        return Annotation(
            events=events,
            result=run.result(recording),
            age=self.settings.age.name,
            scores=timeline.by_second(n_samples, self.rate, run.progress.first_index),
        )

    def snapshot(self) -> Snapshot:
        from .saving import snapshot

        self.settle()
        header, arrays = self.run.snapshot()
        about, own = snapshot(self.settings, self.pipeline)
        return header | about, arrays | own

    def restore(self, header: dict[str, Any], arrays: dict[str, np.ndarray]) -> None:
        from .saving import restore

        if "events" in header[ANNOTATOR]:
            restore(self._begun(), header, arrays)

    def catch_up(self, recording: Recording) -> None:
        """Find the events in the samples that the run had seen before this joined it."""
        pipeline, first = self._begun(), self.run.progress.first_index
        for piece in pipeline.front_end.read(recording, first, self.run.reached):
            pipeline.finder.update(piece)

    def _take(self, steps: np.ndarray, samples: np.ndarray, transformed: Any) -> None:
        self._begun().take(steps, samples, transformed)

    def _begun(self) -> "Pipeline":
        """The pipeline, which waits for the first samples to tell the channels."""
        from .finder import Finder
        from .frontend import FrontEnd
        from .pipeline import Pipeline

        if not self.pipeline:
            run, channels = self.run, self.run.channels or ()
            device = run.search.stream.device if run.search else None
            self.pipeline = Pipeline(
                FrontEnd(self.settings.network, self.rate, len(channels), device),
                Finder(self.settings, self.rate, channels, run.progress.first_index),
            )
        return self.pipeline

    @property
    def _now(self) -> float:
        return self.run.reached / self.rate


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
