"""A job under way on one recording."""

import warnings

import numpy as np

from mogpcpd.change import Change
from mogpcpd.data import Recording
from mogpcpd.detection import conclude, detector_for
from mogpcpd.presets import choose_preset
from mogpcpd.result import Result
from mogpcpd.seizures import Annotation
from mogpcpd.seizures.finder import SeizureFinder

from .findings import Findings
from .job import Job


class Analysis:
    """The detector and, for `annotate`, the seizure rule that is fed beside it."""

    def __init__(self, job: Job, recording: Recording, start: int) -> None:
        self.job, self.start = job, start
        self.detector = detector_for(
            recording, start, kernel=job.kernel, device=job.device, **job.settings
        )
        self._finder = None
        if job.age:
            self._finder = SeizureFinder(
                rate=recording.rate, channels=recording.channels, age=job.age, first_index=start
            )
            _warn_unless_eeg(recording)

    @property
    def reached(self) -> int:
        """The recording's next sample."""
        return self.start + self.detector.n_samples

    def update(self, samples: np.ndarray) -> list[Change]:
        self.replay(samples)
        return self.detector.update(samples)

    def replay(self, samples: np.ndarray) -> None:
        """Take samples that a restored detector has seen. A checkpoint omits the rule's state."""
        if self._finder and len(samples):
            self._finder.update(samples)

    def findings(self, recording: Recording, *, ended: bool = True) -> Findings:
        """Before the end, the detector is not finished: it might declare what a whole run won't."""
        span = self.start, self.reached
        if ended:
            result = conclude(self.detector, recording, span)
        else:
            result = Result(
                changes=self.detector.changes,
                recording=recording,
                span=span,
                settings=self.detector.settings,
                kernel=self.job.kernel,
            )
        if not (self._finder and self.job.age):
            return Findings(self.job, result, None)
        events = self._finder.finish(result.changes)
        annotation = Annotation(events=events, result=result, age=self.job.age)
        return Findings(self.job, result, annotation)


def _warn_unless_eeg(recording: Recording) -> None:
    """Walking is a rhythm too, and would be marked as a seizure."""
    preset, reason = choose_preset(recording)
    if preset != "eeg":
        warnings.warn(
            f"This may not be EEG: {reason}. If it is not, use `mogpcpd detect`.", stacklevel=2
        )
