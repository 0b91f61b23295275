"""A job under way on one recording."""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from mogpcpd.change import Change
from mogpcpd.data import Recording
from mogpcpd.dating import dated
from mogpcpd.detection import conclude, detector_for, require_values
from mogpcpd.detector import Detector
from mogpcpd.event import Event
from mogpcpd.presets import choose_preset
from mogpcpd.result import Result
from mogpcpd.seizures.annotating import annotation_of
from mogpcpd.seizures.annotator import Annotator
from mogpcpd.seizures.settings import SeizureSettings
from mogpcpd.storage.checkpoint import ANNOTATOR

from .findings import Findings
from .job import Job


class Analysis:
    """The detector and, for `annotate`, the annotator that is built around it."""

    def __init__(self, job: Job, recording: Recording, start: int) -> None:
        self.job, self.start = job, start
        self._use(
            detector_for(recording, start, kernel=job.kernel, device=job.device, **job.settings)
        )
        if job.age:
            _warn_unless_eeg(recording)

    @property
    def reached(self) -> int:
        """The recording's next sample."""
        return self.start + self.detector.n_samples

    @property
    def found(self) -> Sequence[Change | Event]:
        """What a live run announces: the events so far, or else the changes."""
        return self._annotator.events if self._annotator else self.detector.changes

    def update(self, samples: np.ndarray, *, wait: bool) -> Sequence[Change | Event]:
        """Without `wait` it is quicker, and a change may come a call late."""
        return (self._annotator or self.detector)._update(samples, wait=wait)

    def snapshot(self) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
        return (self._annotator or self.detector)._snapshot()

    def restore(
        self, header: dict[str, Any], arrays: dict[str, np.ndarray], recording: Recording
    ) -> bool:
        """Go on from a checkpoint, and say whether its findings are this job's.

        If not, it is of `detect`, of an earlier version or of other settings, and the events
        up to there are found anew.
        """
        device = self.job.device
        self._use(
            Detector._restored(header, arrays, kernel=None, device=device, recording=recording)
        )
        if not self._annotator:
            return ANNOTATOR not in header
        if same := header.get(ANNOTATOR, {}).get("settings") == self._annotator._settings.plain():
            self._annotator._restore(header, arrays)
        else:
            self._annotator._catch_up(recording)
        return same

    def findings(self, recording: Recording, *, ended: bool = True, last: bool = True) -> Findings:
        """Before the end, the detector is not finished: it might declare what a whole run won't.

        Unless this is the `last` run on the recording, an event under way stays so.
        """
        span, annotator = (self.start, self.reached), self._annotator
        if ended:
            require_values(self.detector, recording)
            (annotator or self.detector).finish()
            result = conclude(self.detector, recording, span)
        else:
            if annotator and last:
                annotator._close_event()
            result = Result(
                changes=[dated(change, recording) for change in self.detector.changes],
                recording=recording,
                span=span,
                settings=self.detector.settings,
                kernel=self.job.kernel,
            )
        return Findings(self.job, result, annotation_of(annotator, result) if annotator else None)

    def _use(self, detector: Detector) -> None:
        self.detector, self._annotator = detector, None
        if self.job.age:
            settings = SeizureSettings.of(self.job.age, **self.job.annotating)
            self._annotator = Annotator._around(detector, settings)


def _warn_unless_eeg(recording: Recording) -> None:
    """Walking is a rhythm too, and would be marked as a seizure."""
    preset, reason = choose_preset(recording)
    if preset != "eeg":
        warnings.warn(
            f"This may not be EEG: {reason}. If it is not, use `mogpcpd detect`.", stacklevel=2
        )
