"""Giving out what a run found, however it ended."""

import sys

from mogpcpd.cli.console.terminal import progress_bar, say, show_notes
from mogpcpd.data import Label, Recording
from mogpcpd.jobs.findings import Findings
from mogpcpd.jobs.wording import count_of, place_in

from .outputs import Outputs
from .watching import Watcher


def wrap_up(watcher: Watcher, recording: Recording, outputs: Outputs, labels: list[Label]) -> None:
    analysis, announced = watcher.analysis, watcher.announcer is not None
    if not analysis.n_samples and (watcher.interrupted or watcher.failure):
        raise watcher.failure or KeyboardInterrupt
    # With a checkpoint, a later run goes on from a failure, so that is no end of the stream.
    ended = not watcher.interrupted and not (watcher.failure and outputs.checkpoint)
    n_notes = len(recording.notes)
    if ended and analysis.job.hindsight:
        findings = _with_hindsight(watcher, recording)
        ended = not watcher.interrupted
    else:
        findings = analysis.findings(recording, ended=ended, last=not outputs.checkpoint)
    if analysis.job.hindsight and not ended:
        say("Hindsight was not run, since the run was cut short. These are the online changes.")
    show_notes(recording.notes[n_notes:], quiet=outputs.quiet)
    watcher.announce_last()
    if ended or not outputs.checkpoint:
        outputs.deliver(findings, labels, announced=announced)
    elif not announced and not outputs.out:
        # Files wait for the whole result, or the next run would find them in its way.
        sys.stdout.write(findings.text(outputs.format_for(analysis.job.kind)))
        sys.stdout.flush()

    place = place_in(analysis.reached, recording.rate)
    if watcher.failure:
        raise watcher.failure
    if watcher.interrupted and outputs.checkpoint:
        raise KeyboardInterrupt(f"Saved at {place}. Run the same command to go on.")
    if watcher.interrupted:
        raise KeyboardInterrupt(f"The results reach only to {place}.")
    show_notes([f"Found {count_of(len(findings.items), analysis.job.kind)}."], quiet=outputs.quiet)


def _with_hindsight(watcher: Watcher, recording: Recording) -> Findings:
    """Ctrl-C gives up the second look, and keeps what the first one found."""
    try:
        with progress_bar("Hindsight", quiet=watcher.quiet) as progress:
            findings = watcher.analysis.findings(recording, progress=progress)
    except KeyboardInterrupt:
        watcher.interrupted = True
        return watcher.analysis.findings(recording, ended=False)
    # The search's part of the model has been stated already.
    chosen = findings.result.model.removeprefix(watcher.analysis.run.model).strip()
    show_notes([chosen], quiet=watcher.quiet)
    return findings
