"""A job on one file, which may still be growing."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from mogpcpd.cli.console.remarks import introduce
from mogpcpd.cli.console.terminal import progress_bar, show_notes
from mogpcpd.data import Recording
from mogpcpd.data.gaps import chunks_and_gaps
from mogpcpd.jobs.analysis import Analysis
from mogpcpd.jobs.feeding import between, live_span
from mogpcpd.jobs.findings import check_format
from mogpcpd.jobs.job import Job
from mogpcpd.jobs.resuming import Bookmark
from mogpcpd.jobs.wording import place_in
from mogpcpd.run import span_of

from .announcing import Announcer
from .ending import wrap_up
from .outputs import Outputs
from .watching import Watcher


def run_file(path: Path, job: Job, outputs: Outputs) -> None:
    # Opening a long text file takes a while, so the bar is there from the first.
    with progress_bar(path.name, quiet=outputs.quiet) as progress, job.open(path) as recording:
        start, stop = span_of(recording, job.start, job.stop)
        labels = outputs.read_labels(recording)
        watcher = _prepare(job, outputs, recording, start, stop)
        watcher.watch(
            chunks_and_gaps(recording, watcher.analysis.reached, stop),
            progress=lambda done: progress(done, stop - start),
        )
    with recording:
        wrap_up(watcher, recording, outputs, labels)


def follow_file(path: Path, job: Job, outputs: Outputs) -> None:
    with job.open(path) as recording:
        start, stop = live_span(job.start, job.stop, recording.rate)
        labels = outputs.read_labels(recording)
        watcher = _prepare(job, outputs, recording, start, stop)
    if format := outputs.live_format(job.kind):
        after = watcher.bookmark.announced if watcher.bookmark else None
        watcher.announcer = Announcer(job.kind, format, recording, after=after)
    watcher.watch(_growing_rows(path, job, watcher.analysis.reached, stop))
    with job.open(path) as grown:
        wrap_up(watcher, grown, outputs, labels)


def _growing_rows(path: Path, job: Job, start: int, stop: int | None) -> Iterator[np.ndarray]:
    from mogpcpd.data import follow

    choice = {name: getattr(job, name) for name in ("channels", "dataset", "exclude", "montage")}
    return between(follow(path, start, **choice), 0, stop and stop - start)


def _prepare(
    job: Job, outputs: Outputs, recording: Recording, start: int, stop: int | None
) -> Watcher:
    check_format(outputs.format_for(job.kind), job.kind, recording)
    analysis = Analysis(job, recording, start)
    show_notes(introduce(job, recording), quiet=outputs.quiet)
    if not outputs.checkpoint:
        return Watcher(analysis, quiet=outputs.quiet)
    bookmark = Bookmark(outputs.checkpoint, analysis, recording)
    if bookmark.resume(stop):
        place = place_in(analysis.reached, recording.rate)
        show_notes([f"Resuming at {place}."], quiet=outputs.quiet)
    return Watcher(analysis, bookmark, quiet=outputs.quiet)
