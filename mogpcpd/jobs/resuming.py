"""`--checkpoint`: a detector's state, tied to the recording and the settings that led to it."""

import json
import os
import time
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from mogpcpd.data import Recording
from mogpcpd.data.errors import InputError
from mogpcpd.data.gaps import chunks_and_gaps, is_gap
from mogpcpd.storage.checkpoint import read_checkpoint, write_checkpoint

from .analysis import Analysis

_REMEDY = "Run as before, or name another checkpoint."
_OTHER_RECORDING = {"channels": "its channels differ", "rate": "its rate differs"}


class Bookmark:
    """Where a run stands. It goes into the checkpoint's header, beside the detector's own."""

    def __init__(self, path: Path, analysis: Analysis, recording: Recording) -> None:
        self.path = Path(os.path.expanduser(path))
        self._analysis, self._recording = analysis, recording
        self.announced = -1
        """The place in order of the last change or event that a live run has printed."""
        self._checksum = self._n_samples = 0
        self._began = self._saved = time.monotonic()
        self._saved_state: tuple[int, int] | None = None

    def resume(self, stop: int | None) -> bool:
        """Bring the analysis to where the checkpoint stands. False if there is none yet."""
        if not self.path.exists() or not self.path.stat().st_size:
            return False
        header, arrays = read_checkpoint(self.path)
        if "run" not in header:
            raise InputError(
                f"{self.path} was saved from Python, and does not say which recording it belongs "
                "to. Go on with Detector.load or Annotator.load, or name another checkpoint."
            )
        analysis, run = self._analysis, header["run"]
        self._check_options(run["options"])
        reached = analysis.start + header["n_samples"]
        # Every sample that the detector has seen is compared, so a file may move, or grow.
        # The checksum of version 1 took in the missing samples too.
        old, checksum = header["version"] == 1, 0
        recording, span = self._recording, (analysis.start, reached)
        for chunk in recording.chunks(*span) if old else chunks_and_gaps(recording, *span):
            self.add(chunk)
            checksum = _crc(chunk, checksum) if old else self._checksum
        if checksum != run["checksum"] or self._n_samples != header["n_samples"]:
            raise self._foreign("its samples differ")
        if stop is not None and stop < reached:
            raise InputError(f"The checkpoint {self.path} is already past --stop. {_REMEDY}")
        if analysis.restore(header, arrays, recording):
            self.announced = run["announced"]
        return True

    def add(self, samples: np.ndarray) -> None:
        """Take note of samples that the detector has been given."""
        if not is_gap(samples):
            # Only rows with a value count, each with its place, so that a gap costs nothing.
            rows = np.flatnonzero(~np.isnan(samples).all(1))
            placed = np.column_stack([self._n_samples + rows, samples[rows]])
            self._checksum = _crc(placed, self._checksum)
        self._n_samples += len(samples)

    def is_due(self) -> bool:
        """A crash costs at most a tenth of the time spent so far, and at most a minute."""
        now = time.monotonic()
        return now - self._saved > min(max((now - self._began) / 10, 0.2), 60)

    def save(self) -> None:
        state = (self._analysis.n_samples, self.announced)
        if self._analysis.n_samples and state != self._saved_state:
            self._snapshot = self._analysis.snapshot()
            self.save_announced()
            self._saved_state = state

    def save_announced(self) -> None:
        """Record what has been printed, and leave the detector's state as it was last saved."""
        header, arrays = self._snapshot
        run = {"options": self._options(), "checksum": self._checksum, "announced": self.announced}
        write_checkpoint(self.path, header | {"run": run}, arrays)
        self._saved = time.monotonic()

    def _options(self) -> dict[str, Any]:
        recording, job = self._recording, self._analysis.job
        options = {
            "channels": recording.channels,
            "rate": recording.rate,
            "start": self._analysis.start / (recording.rate or 1),
            "preset": job.preset(recording)[0],
            "method": "default",
            "kernel": job.kernel,
        }
        return json.loads(json.dumps(options | job.settings))

    def _check_options(self, saved: dict[str, Any]) -> None:
        options = self._options()
        for name in options | saved:
            then, now = saved.get(name), options.get(name)
            if then != now and name in _OTHER_RECORDING:
                raise self._foreign(_OTHER_RECORDING[name])
            if then != now:
                then, now = ("left out" if value is None else value for value in (then, now))
                raise InputError(
                    f"The checkpoint {self.path} was made with other settings: "
                    f"{name} was {then}, and is now {now}. {_REMEDY}"
                )

    def _foreign(self, reason: str) -> InputError:
        return InputError(
            f"The checkpoint {self.path} belongs to another recording than "
            f"{self._recording.path}: {reason}. {_REMEDY}"
        )


def _crc(values: np.ndarray, before: int) -> int:
    return zlib.crc32(np.ascontiguousarray(values, "<f8").ravel().data, before)
