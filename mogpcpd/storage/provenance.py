"""What a result file remembers of its recording, and finding that recording again."""

import warnings
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any, Self

import numpy as np

from mogpcpd.data import Recording, open_recording
from mogpcpd.data.calendars import time_of
from mogpcpd.data.checksums import checksum_of_samples
from mogpcpd.data.errors import InputError
from mogpcpd.data.gaps import spread

_PIECES, _VALUES = 16, 2**20
"""A checksum is of this many values, in this many pieces: a whole recording is slow to read."""
_MONTAGES = {"Longitudinal bipolar montage": "bipolar", "Average reference": "average"}
"""How the notes of version 1 and 2 begin, which had no other word of the montage."""


@dataclass(frozen=True, kw_only=True)
class Provenance:
    source: str | None
    channels: tuple[str, ...]
    rate: float | None
    start_time: datetime | None
    span: tuple[int, int]
    times: tuple[float, float]
    """The span as the changes' times count it."""
    notes: tuple[str, ...] = ()
    # These came with version 3.
    options: dict[str, Any] | None = None
    """The arguments of `open_recording`."""
    n_samples: int | None = None
    checksum: int | None = None
    modified: float | None = None
    """The file's own time stamp, if the checksum does not take in every sample."""

    @classmethod
    def of(cls, recording: Recording, span: tuple[int, int]) -> Self:
        if isinstance(recording, Absent):
            return cls(**vars(recording.provenance))
        checksum = modified = None
        # A stream cannot be read again, and a file may have gone since.
        with suppress(InputError, OSError):
            checksum = _checksum(recording, span)
            if recording.path and (span[1] - span[0]) * len(recording.channels) > _VALUES:
                modified = recording.path.stat().st_mtime
        first, last = (float(time_of(recording, index)) for index in span)
        return cls(
            source=str(recording.path) if recording.path else None,
            channels=recording.channels,
            rate=recording.rate and float(recording.rate),
            start_time=recording.start_time,
            span=span,
            times=(first, last),
            notes=recording.notes,
            options=None if recording._options is None else dict(recording._options),
            n_samples=recording.n_samples,
            checksum=checksum,
            modified=modified,
        )

    def reopen(self, result_path: Path, source: Any) -> Recording:
        """The recording, from `source` if that is given. Whatever is amiss is a warning.

        Without the recording a result is still whole, but for what reads the samples.
        """
        remedy = "Give it as `source` to read its samples."
        given, source = source is not None, self._located(result_path) if source is None else source
        if source is None and not self.source:
            return Absent(
                self, f"The samples of {result_path} were not in a file. Give them as `source`."
            )
        try:
            if source is None:
                raise InputError("it has been moved or deleted")
            recording = self._opened(source)
        except InputError as error:
            if given:
                raise InputError(f"This is not the recording of {result_path}: {error}") from error
            problem = (
                f"The recording {self.source} cannot be used: {str(error).rstrip('.')}. {remedy}"
            )
            warnings.warn(problem, stacklevel=4)
            return Absent(self, problem)
        with recording:
            if doubt := self._doubt(recording, result_path):
                name = recording.path or "given"
                warnings.warn(
                    f"The recording {name} {doubt}. Detect again to be sure.", stacklevel=4
                )
        recording.notes += tuple(note for note in self.notes if note not in recording.notes)
        return recording

    def _located(self, result_path: Path) -> Path | None:
        if not self.source or Path(self.source).exists():
            return Path(self.source) if self.source else None
        beside = result_path.with_name(self.source.replace("\\", "/").rsplit("/", 1)[-1])
        if not beside.exists() or beside.samefile(result_path):
            return None
        warnings.warn(
            f"The recording has moved from {self.source}. Reading {beside}.", stacklevel=5
        )
        return beside

    def _opened(self, source: Any) -> Recording:
        options = self.options if isinstance(source, str | Path) else None
        if options is None:
            montages = (v for k, v in _MONTAGES.items() if any(n.startswith(k) for n in self.notes))
            montage = None if isinstance(source, Recording) else next(montages, None)
            options = {"channels": self.channels, "montage": montage}
        recording = open_recording(source, **options)
        if recording.rate != self.rate and self.rate:
            recording = open_recording(recording, rate=self.rate)
        if recording.channels != self.channels:
            raise InputError("it has other channels.")
        if recording.n_samples < self.span[1]:
            raise InputError(
                f"it has {recording.n_samples:,} samples, and the result needs {self.span[1]:,}."
            )
        return recording

    def _doubt(self, recording: Recording, result_path: Path) -> str:
        """Why the samples may not be those of the result, or nothing."""
        if self.checksum is not None and _checksum(recording, self.span) != self.checksum:
            return "has changed since the result was saved"
        if self.start_time and recording.start_time and self.start_time != recording.start_time:
            return "begins at another time than it did"
        if self.source and str(recording.path) == self.source:
            now = Path(self.source).stat().st_mtime
            later = self.checksum is None and now > result_path.stat().st_mtime
            if later or self.modified not in (None, now):
                return "has been written to since the result was saved"
        return ""


class Absent(Recording):
    """What is known of a recording that is not at hand."""

    def __init__(self, provenance: Provenance, reason: str) -> None:
        self.provenance, self._reason = provenance, reason
        self.channels, self.units = provenance.channels, ("",) * len(provenance.channels)
        self.rate, self.start_time = provenance.rate, provenance.start_time
        self.n_samples, self.notes = provenance.n_samples or provenance.span[1], provenance.notes
        self.path = Path(provenance.source) if provenance.source else None

    def _read(self, start: int, stop: int) -> np.ndarray:
        raise InputError(self._reason)


def _checksum(recording: Recording, span: tuple[int, int]) -> int:
    length, count = max(_VALUES // len(recording.channels), _PIECES), _PIECES
    if span[1] - span[0] <= length:
        length, count = span[1] - span[0], 1
    checksum = 0
    for first in spread(recording, *span, count, length // count).tolist():
        checksum = checksum_of_samples(recording.read(first, first + length // count), checksum)
    return checksum
