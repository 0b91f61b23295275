"""What a job found in one recording, as text or as a file."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from mogpcpd.activity.names import digest_of
from mogpcpd.data import Recording
from mogpcpd.data.errors import InputError
from mogpcpd.data.spans import Span
from mogpcpd.event import NOTICE
from mogpcpd.result import Result
from mogpcpd.seizures import Annotation
from mogpcpd.tables.formats import format_of, format_table, write_table
from mogpcpd.version import __version__

from .job import Job


@dataclass(frozen=True)
class Findings:
    job: Job
    result: Result
    annotation: Annotation | None

    @cached_property
    def items(self) -> Any:
        """The changes, the events or the table of segments."""
        if self.annotation:
            return self.annotation.events
        if self.job.kind == "segments":
            job = self.job
            return self.result.segment_table(activities=job.activities, regimes=job.regimes)
        return self.result.changes

    @property
    def watched(self) -> list[Span] | None:
        return self.annotation.watched if self.annotation else None

    def text(self, format: str) -> str:
        return format_table(self.job.kind, self.items, format, **self._context())

    def write(self, path: Path, format: str, *, overwrite: bool) -> None:
        if format == "hdf5":
            from mogpcpd.storage.result_file import save_result

            events = self.annotation.events if self.annotation else None
            save_result(
                self.result,
                path,
                events=events,
                age=self.job.age,
                annotating=self.job.annotating,
                scores=self.annotation.scores if self.annotation else None,
                overwrite=overwrite,
            )
        else:
            context = self._context()
            write_table(self.job.kind, self.items, path, format, overwrite=overwrite, **context)

    def _context(self) -> dict[str, Any]:
        job, recording = self.job, self.result.recording
        chosen = {
            name: value for name in ("kernel", "age", "regimes") if (value := getattr(job, name))
        }
        chosen |= job.annotating | ({"hindsight": True} if self.result.hindsight else {})
        if job.activities and job.kind == "segments":
            chosen["activities"] = digest_of(job.activities)
        about = {
            "mogpcpd": __version__,
            "settings": self.result.settings.given() | chosen,
            "model": self.result.model,
            "channels": list(recording.channels),
            "notes": [*recording.notes, *[NOTICE] * (job.kind == "events")],
        }
        return {
            "recording": recording,
            "span": self.result.span,
            "about": about,
            "watched": self.watched,
            "hindsight": self.result.hindsight,
        }


def format_of_file(path: Path, kind: str) -> str:
    """The format that the name of `--out` asks for."""
    return "hdf5" if path.suffix.lower() in (".h5", ".hdf5") else format_of(path, kind)


def check_format(format: str, kind: str, recording: Recording | None = None) -> None:
    """Refuse a format that cannot hold this table, before the table is made."""
    if format == "hdf5" and kind == "segments":
        raise InputError("A result file holds changes, not --segments. Use --format csv.")
    if format == "szcore" and kind == "segments":
        raise InputError("SzCORE's format has no place for --segments. Use --format bids.")
    if recording and format == "szcore":
        format_table(kind, [], format, recording=recording)
