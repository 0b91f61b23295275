"""One recording's way through HDF5, detection, annotation, scores, figure and report."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import mogpcpd
from mogpcpd.cli.console.terminal import printable, progress_bar
from mogpcpd.data import Label, convert
from mogpcpd.data.atomic import write_errors
from mogpcpd.evaluation.events import EventScore, score_events
from mogpcpd.tables.formats import format_table, write_table

from .sources import STORE, Source, read_seizures

EVENTS, PICTURE, REPORT = "candidates.tsv", "overview.png", "report.html"


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """`seizures` and `score` are None for a recording with no labels."""

    source: Source
    annotation: mogpcpd.Annotation
    seconds: float
    seizures: Sequence[Label] | None
    score: EventScore | None


def run_recording(
    source: Source, folder: Path, *, expert: str | None, stop: float | None
) -> Outcome:
    """Write the four files of one recording into `folder`, and print each step."""
    # Matplotlib is slow to import, and --help has no use for it.
    from mogpcpd.pictures import plot_result, write_report

    seizures, notes = read_seizures(source, expert)
    _tell(*notes, f"Converting {source.path} to HDF5")
    with write_errors(folder):
        folder.mkdir(parents=True, exist_ok=True)
    with progress_bar("Converting", quiet=False) as progress:
        convert(source.path, folder / STORE, stop=stop, overwrite=True, progress=progress)

    _tell(f"Detecting changes and seizure candidates, with the settings for age {source.age}")
    with (
        progress_bar("Annotating", quiet=False) as progress,
        warnings.catch_warnings(record=True) as warned,
    ):
        warnings.simplefilter("always", UserWarning)
        annotation = mogpcpd.annotate(
            folder / STORE, age=source.age, montage=source.montage, progress=progress
        )
    result, events = annotation.result, annotation.events
    recording = result.recording
    seconds = recording.n_samples / (recording.rate or 1)
    cautions = (f"Warning: {one.message}" for one in warned if one.category is UserWarning)
    _tell(
        *recording.notes,
        *cautions,
        f"Changes: {len(result.changes)}. Seizure candidates: {len(events)}.",
    )
    if events:
        _tell("", *format_table("events", events).splitlines(), "")
        for event in events:
            delay = (event.declared_time or 0) - event.onset
            _tell(f"At {event.onset:.0f} s, announced {delay:.0f} s later: {event.reason}")
        _tell("")
    watched = annotation.watched
    write_table(
        "events", events, folder / EVENTS, recording=recording, watched=watched, overwrite=True
    )

    _tell("Drawing the picture and the report")
    labels = [*(seizures or ()), *source.artefacts]
    title = "Simulated neonatal EEG" if source.simulated else source.name
    shown: dict[str, Any] = {"events": events, "labels": labels, "title": title, "overwrite": True}
    shown["scores"] = annotation.scores
    with recording:
        plot_result(result, folder / PICTURE, **shown)
        write_report(result, folder / REPORT, watched=watched, **shown)
    score = None if seizures is None else score_events(events, seizures, duration=seconds)
    return Outcome(
        source=source, annotation=annotation, seconds=seconds, seizures=seizures, score=score
    )


def _tell(*lines: str) -> None:
    print(*(f"  {printable(line)}".rstrip() for line in lines), sep="\n", flush=True)
