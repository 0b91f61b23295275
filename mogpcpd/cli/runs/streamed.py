"""A job on samples that come once: text on standard input, or a stream of Lab Streaming Layer."""

import sys

import numpy as np

from mogpcpd.cli.console.remarks import introduce
from mogpcpd.cli.console.terminal import show_notes
from mogpcpd.data import Recording
from mogpcpd.data.channels.choice import RowFilter, row_filter
from mogpcpd.data.errors import InputError
from mogpcpd.data.formats.text import TextStream
from mogpcpd.data.lsl import LslStream
from mogpcpd.jobs.analysis import Analysis
from mogpcpd.jobs.feeding import between, live_span
from mogpcpd.jobs.findings import check_format
from mogpcpd.jobs.job import Job

from .announcing import Announcer
from .ending import wrap_up
from .lsl import connect
from .outputs import Outputs
from .watching import Watcher


class _Passed(Recording):
    """What is known of a stream, whose samples are gone."""

    n_samples = 0

    def __init__(self, stream: TextStream | LslStream, chosen: RowFilter) -> None:
        self.channels, self.units, self.rate = chosen.channels, chosen.units, stream.rate
        self.start_time, self.clock_start = stream.start_time, stream.clock_start
        self.notes, self._anchors = (*stream.notes, *chosen.notes), stream.anchors

    def _read(self, start: int, stop: int) -> np.ndarray:
        raise InputError("A stream cannot be read again. Save it to a file first.")


def run_piped(job: Job, outputs: Outputs) -> None:
    _refuse_rereading(job, outputs, "standard input can be read only once. Save it to a file first")
    if sys.stdin is None:
        raise InputError("Standard input is closed. Pipe a table into mogpcpd, or name a file.")
    try:
        stream = TextStream(sys.stdin.buffer, rate=job.rate, keep=job.channels or ())
    except InputError as error:
        raise InputError(f"Standard input cannot be read as delimited text. {error}") from error
    _run(stream, job, outputs)


def run_lsl(name: str, job: Job, outputs: Outputs, wait: float | None) -> None:
    remedy = "Record it with `mogpcpd convert`, and watch that store with --follow"
    _refuse_rereading(job, outputs, f"a live stream can be read only once. {remedy}")
    with connect(name, job.rate, wait, quiet=outputs.quiet) as stream:
        _run(stream, job, outputs)


def _run(stream: TextStream | LslStream, job: Job, outputs: Outputs) -> None:
    job.check_units(stream.rate)
    chosen = row_filter(stream.channels, stream.units, job.channels, job.exclude, job.montage)
    recording = _Passed(stream, chosen)
    check_format(outputs.format_for(job.kind), job.kind, recording)
    start, stop = live_span(job.start, job.stop, stream.rate)
    analysis = Analysis(job, recording, start)
    show_notes(introduce(job, recording), quiet=outputs.quiet)

    format = outputs.live_format(job.kind)
    watcher = Watcher(
        analysis,
        announcer=Announcer(job.kind, format, recording) if format else None,
        quiet=outputs.quiet,
    )
    watcher.watch(between(map(chosen, stream), start, stop), blocking=True)
    if not (analysis.n_samples or watcher.interrupted or watcher.failure):
        raise InputError("Standard input ended with no sample to watch. Check it, and --start.")

    late_notes = [note for note in stream.notes if note not in recording.notes]
    show_notes(late_notes, quiet=outputs.quiet)
    recording.notes += tuple(late_notes)
    recording.n_samples = analysis.reached
    wrap_up(watcher, recording, outputs, [])


def _refuse_rereading(job: Job, outputs: Outputs, why: str) -> None:
    wanted = {
        "--segments": job.kind == "segments",
        "--plot": outputs.plot,
        "--report": outputs.report,
        "--checkpoint": outputs.checkpoint,
        "--dataset": job.dataset,
    }
    for name, given in wanted.items():
        if given:
            raise InputError(f"{name} needs a recording in a file, and {why}.")
