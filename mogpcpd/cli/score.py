"""`mogpcpd score`."""

import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from mogpcpd.data.durations import require_rate_for_units

from . import options
from .console.scores import format_confusion, format_json, format_scores, within
from .console.terminal import show_notes

if TYPE_CHECKING:
    from mogpcpd.evaluation.events import EventScore
    from mogpcpd.evaluation.files import Comparison

VERSION = 1


def score(
    detections: Annotated[
        Path,
        typer.Argument(
            metavar="DETECTIONS",
            help="What `detect` or `annotate` wrote, in any format, or a folder of such files.",
        ),
    ],
    labels: Annotated[
        Path,
        typer.Argument(
            metavar="LABELS",
            help="HASC, BIDS, SzCORE, EDF+, MNE, CHB-MIT, Helsinki, a list of times, or a folder.",
        ),
    ],
    matching: options.Matching,
    recording: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="The recording: gives the length and HASC's clock, and its name picks a Helsinki "
            "baby or a CHB-MIT entry.",
        ),
    ] = None,
    duration: Annotated[
        float | None,
        typer.Option(
            metavar="TIME",
            parser=options.typed_duration,
            help="The recording's length, if no file says.",
        ),
    ] = None,
    dataset: options.Dataset = None,
    rate: options.Rate = None,
    format: options.TableOrJson = "table",
    quiet: options.Quiet = False,
) -> None:
    """Compare detections with labels.

    Gives TPR, PPV, FDR, F1, covering, delay and false alarms an hour, and for seizure events
    SzCORE's event and sample scores too, which for a folder are also averaged by subject. Named
    segments also get their accuracy and a confusion table.
    """
    from dataclasses import replace

    from mogpcpd.data import Recording, open_recording
    from mogpcpd.data.calendars import time_of
    from mogpcpd.data.errors import InputError, listing
    from mogpcpd.data.labels import LabelFile, read_label_file
    from mogpcpd.evaluation.files import compare, has_names, pool, read_detections
    from mogpcpd.evaluation.folders import pair_files, unanswered
    from mogpcpd.evaluation.subjects import by_subject

    if duration == 0:
        raise InputError("--duration is 0. Give the recording's length.")
    if (rate or dataset) and not (recording or detections.is_dir()):
        raise InputError("--rate and --dataset say how to read --recording. Give that too.")

    def compare_one(result: Path | None, marks: Path, name: Path | None) -> "Comparison":
        signal: Recording | Path | None = name
        length, in_samples = duration, False
        if name and name.exists():
            with open_recording(name, dataset=dataset, rate=rate) as opened:
                signal, in_samples = opened, opened.rate is None
                length = duration or time_of(opened, opened.n_samples)
        found = read_detections(result, signal) if result else LabelFile(labels=(), kind="events")
        truth = read_label_file(marks, recording=signal or found.source, expert=matching.expert)
        if recording and not recording.exists() and not truth.serves_many:
            raise InputError(f"There is no file {recording}. Check its name and folder.")
        if detections.is_dir() and not (labels.is_dir() or truth.serves_many):
            raise InputError(f"{labels} labels one recording. Give the folder of labels.")
        if truth.declared is not None and found.declared is None:
            warnings.warn(f"{marks} is a detector's output. Give DETECTIONS first.", stacklevel=1)
        found = replace(found, in_samples=found.in_samples or in_samples)
        require_rate_for_units(
            None if found.in_samples else 1, margin=matching.margin, duration=duration
        )
        named = result is not None and has_names(result, found)
        return compare(
            found, truth, margin=matching.margin, length=length, only=matching.only, named=named
        )

    if not detections.is_dir():
        parts = {detections.name: compare_one(detections, labels, recording)}
    elif recording:
        raise InputError("--recording is for one file. In a folder, each is found by its name.")
    else:
        pairs = pair_files(detections, labels)
        parts = {
            p.detections.relative_to(detections).as_posix(): compare_one(
                p.detections, p.labels, p.recording
            )
            for p in pairs
            if p.labels
        }
        if not parts:
            raise InputError(
                f"{labels} has no labels for {pairs[0].detections} or any other result. "
                "Give the folder that holds the recordings and their labels."
            )
        if lone := [pair.detections.name for pair in pairs if not pair.labels]:
            warnings.warn(f"Not scored, for want of labels: {listing(lone, 10)}.", stacklevel=1)
        if any(part.events for part in parts.values()):
            missing = {
                p.detections.relative_to(detections).as_posix(): compare_one(
                    None, p.labels, p.recording
                )
                for p in unanswered(detections, labels, pairs)
                if p.labels
            }
            parts = dict(sorted((parts | missing).items()))
            if missing:
                warnings.warn(
                    f"Counted as no detections, for want of a result: {listing(missing, 10)}.",
                    stacklevel=1,
                )

    show_notes(dict.fromkeys(note for part in parts.values() for note in part.notes), quiet=quiet)
    whole = pool(list(parts.values()))
    subjects = {}
    if detections.is_dir():
        subjects = by_subject({name: part.events for name, part in parts.items() if part.events})
    if format == "json":
        each = {"recordings": {name: _figures(part) for name, part in parts.items()}}
        more = (each if detections.is_dir() else {}) | _subject_figures(subjects)
        print(format_json({"version": VERSION, **_figures(whole), **more}))
    else:
        tables = _tables(parts | {"all": whole} if detections.is_dir() else parts, whole)
        print("\n\n".join([tables, *_subject_tables(subjects)]))


def _subject_figures(subjects: "dict[str, EventScore]") -> dict[str, Any]:
    from mogpcpd.evaluation.subjects import average

    if not subjects:
        return {}
    mean, deviation = average(subjects.values())
    each = {name: score.figures() for name, score in subjects.items()}
    return {"subject_mean": mean, "subject_sd": deviation, "subjects": each}


def _subject_tables(subjects: "dict[str, EventScore]") -> list[str]:
    if not (figures := _subject_figures(subjects)):
        return []
    rows = {
        f"{kind}s, {name}": figures[f"subject_{name}"][kind]
        for kind in ("event", "sample")
        for name in ("mean", "sd")
    }
    return [format_scores(f"SzCORE's average over subjects ({len(subjects)})", rows)]


def _figures(comparison: "Comparison") -> dict[str, Any]:
    szcore = comparison.events.figures() if comparison.events else {}
    names = {"activities": comparison.names.figures()} if comparison.names else {}
    return {"margin": comparison.margin, **comparison.changes.figures(), **szcore, **names}


def _tables(rows: "dict[str, Comparison]", whole: "Comparison") -> str:
    tables = []
    if events := {name: row.events for name, row in rows.items() if row.events}:
        by_event = {name: own.event.figures() for name, own in events.items()}
        by_second = {name: own.sample.figures() for name, own in events.items()}
        tables += [
            format_scores("SzCORE events", by_event),
            format_scores("SzCORE samples, a second each", by_second),
        ]
    reach = within(whole.margin, in_samples=whole.in_samples)
    title = f"Onsets and ends, {reach}" if events else f"Changes, {reach}"
    tables.append(format_scores(title, {name: row.changes.figures() for name, row in rows.items()}))
    if whole.names and len(rows) > 1:
        shares = {
            name: {"accuracy": row.names.accuracy, "unknown": row.names.unknown}
            for name, row in rows.items()
            if row.names
        }
        tables.append(format_scores("Activities, as shares of the labelled time", shares))
    if whole.names:
        tables.append(format_confusion("Activities", whole.names, in_samples=whole.in_samples))
    return "\n\n".join(tables)
