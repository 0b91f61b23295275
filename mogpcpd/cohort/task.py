"""One recording of a cohort. The same function runs in this process and on a worker."""

import threading
import warnings
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from mogpcpd.data.calendars import time_of
from mogpcpd.data.errors import InputError, explain
from mogpcpd.data.gaps import chunks_and_gaps
from mogpcpd.jobs.analysis import Analysis
from mogpcpd.jobs.findings import Findings, check_format
from mogpcpd.jobs.job import Job
from mogpcpd.run import drive, span_of
from mogpcpd.version import __version__

# A worker may have many threads, but TensorFlow's start and the record of warnings are global.
_ONE_THREAD = threading.Lock()


@dataclass(frozen=True)
class Task:
    path: Path
    job: Job
    format: str
    version: str = __version__


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """The result travels back as bytes, so a worker never writes to `--out`."""

    content: bytes = b""
    facts: dict[str, Any] = field(default_factory=dict)
    """The cells of the summary."""
    warnings: tuple[str, ...] = ()
    model: str = ""
    error: str | None = None


def examine(task: Task) -> Outcome:
    """Never raises for a recording's sake, since one must not stop the others."""
    try:
        return _examine(task)
    except (InputError, OSError, MemoryError) as error:
        return Outcome(error=explain(error))
    except Exception as error:
        fault = f"{type(error).__name__}: {error}"
        return Outcome(error=f"mogpcpd failed ({fault}). Run this recording alone to see where.")


def _examine(task: Task) -> Outcome:
    if task.version != __version__:
        raise InputError(
            f"The worker has mogpcpd {__version__}, and the command has {task.version}. "
            "Install the same version on both."
        )
    with task.job.open(task.path) as recording:
        check_format(task.format, task.job.kind, recording)
        start, stop = span_of(recording, task.job.start, task.job.stop)
        chunks = chunks_and_gaps(recording, start, stop)
        with _ONE_THREAD, warnings.catch_warnings(record=True) as early:
            warnings.simplefilter("always", UserWarning)
            analysis = Analysis(task.job, recording, start)
            analysis.update(next(chunks, recording.read(0, 0)), wait=True)
        for _ in drive(analysis, chunks):
            pass
        with _ONE_THREAD, warnings.catch_warnings(record=True) as late:
            warnings.simplefilter("always", UserWarning)
            findings = analysis.findings(recording)
            # Naming the segments may warn too.
            _ = findings.items
        with TemporaryDirectory() as folder:
            findings.write(Path(folder, "result"), task.format, overwrite=False)
            content = Path(folder, "result").read_bytes()
    warned = tuple(str(one.message) for one in early + late if one.category is UserWarning)
    return Outcome(
        content=content,
        facts=_facts(findings, warned),
        warnings=warned,
        model=findings.result.model,
    )


def _facts(findings: Findings, warned: tuple[str, ...]) -> dict[str, Any]:
    result, recording = findings.result, findings.result.recording
    facts = {
        "duration": time_of(recording, result.span[1]) - time_of(recording, result.span[0]),
        "rate": recording.rate and float(recording.rate),
        "channels": len(recording.channels),
        "preset": result.settings.preset,
        "changes": len(result.changes),
        "notes": " ".join([*warned, *recording.notes]),
    }
    if findings.annotation:
        events = findings.annotation.events
        facts |= {"events": len(events), "event_duration": sum(one.duration for one in events)}
    return facts
