"""A job under way on one recording."""

import warnings
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from mogpcpd.activity.names import check_recording
from mogpcpd.change import Change
from mogpcpd.data import Recording
from mogpcpd.event import Event
from mogpcpd.models.presets import choose_preset
from mogpcpd.run import Run, Snapshot
from mogpcpd.seizures.seizure_run import SeizureRun
from mogpcpd.seizures.settings import SeizureSettings
from mogpcpd.settings import Settings
from mogpcpd.storage.checkpoint import ANNOTATOR

from .findings import Findings
from .job import Job


class Analysis:
    """The run and, for `annotate`, the search for seizures beside it."""

    def __init__(self, job: Job, recording: Recording, start: int) -> None:
        self.job, self.start = job, start
        settings = Settings(**job.settings)
        self._use(Run.over(recording, start, settings, kernel=job.kernel, device=job.device))
        if job.age:
            _warn_unless_eeg(recording)
        if job.activities:
            check_recording(job.activities, recording)

    @property
    def reached(self) -> int:
        """The recording's next sample."""
        return self.run.reached

    @property
    def n_samples(self) -> int:
        return self.run.progress.n_samples

    @property
    def found(self) -> Sequence[Change | Event]:
        """What a live run announces: the events so far, or else the changes."""
        return self._seizures.events if self._seizures else self.run.changes

    def update(self, samples: np.ndarray, *, wait: bool) -> Sequence[Change | Event]:
        return (self._seizures or self.run).update(samples, wait=wait)

    def snapshot(self) -> Snapshot:
        return (self._seizures or self.run).snapshot()

    def restore(
        self, header: dict[str, Any], arrays: dict[str, np.ndarray], recording: Recording
    ) -> bool:
        """Go on from a checkpoint, and say whether its findings are this job's.

        If not, it is of `detect`, of an earlier version or of other settings, and the events
        up to there are found anew.
        """
        self._use(Run.restored(header, arrays, device=self.job.device, recording=recording))
        if not self._seizures:
            return ANNOTATOR not in header
        if same := header.get(ANNOTATOR, {}).get("settings") == self._seizures.settings.plain():
            self._seizures.restore(header, arrays)
        else:
            self._seizures.catch_up(recording)
        return same

    def findings(
        self,
        recording: Recording,
        *,
        ended: bool = True,
        last: bool = True,
        progress: Callable[[int, int], None] | None = None,
    ) -> Findings:
        """Before the end, the run is not finished: it might declare what a whole run won't.

        Unless this is the `last` run on the recording, an event under way stays so. `progress`
        follows hindsight, which is only for a run that has ended.
        """
        run, seizures = self.run, self._seizures
        if not seizures:
            if not ended:
                return Findings(self.job, run.result(recording), None)
            result = run.conclude(recording, hindsight=self.job.hindsight, progress=progress)
            return Findings(self.job, result, None)
        if last and not ended:
            seizures.close_event()
        annotation = seizures.conclude(recording) if ended else seizures.annotation(recording)
        return Findings(self.job, annotation.result, annotation)

    def _use(self, run: Run) -> None:
        self.run, self._seizures = run, None
        if self.job.age:
            self._seizures = SeizureRun(
                run, SeizureSettings.of(self.job.age, **self.job.annotating)
            )


def _warn_unless_eeg(recording: Recording) -> None:
    """Walking is a rhythm too, and would be marked as a seizure."""
    preset, reason = choose_preset(recording)
    if preset != "eeg":
        warnings.warn(
            f"This may not be EEG: {reason}. If it is not, use `mogpcpd detect`.", stacklevel=2
        )
