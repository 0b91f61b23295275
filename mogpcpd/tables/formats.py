"""Changes, events and segments in every output format."""

import csv
import io
import json
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from mogpcpd.data.calendars import time_of
from mogpcpd.data.errors import InputError
from mogpcpd.data.labels.cells import as_cell, format_number
from mogpcpd.data.labels.hasc import format_hasc
from mogpcpd.data.labels.label_file import JSON_VERSION
from mogpcpd.data.labels.writing import MNE_HEADER, encode_edf, format_mne
from mogpcpd.data.recording import Label, Recording
from mogpcpd.data.spans import Span, between

from .readable import format_readable
from .rows import Row, spell, to_label, to_rows

FORMATS = ("table", "json", "jsonl", "csv", "tsv", "szcore", "bids", "mne", "edf", "hasc")
# These need nothing of the recording as a whole, so rows can be printed as they are found.
STREAM_FORMATS = ("table", "jsonl", "csv", "tsv", "bids", "mne")

_SUFFIXES = {
    ".json": "json",
    ".jsonl": "jsonl",
    ".csv": "csv",
    ".tsv": "tsv",
    ".txt": "mne",
    ".edf": "edf",
    ".label": "hasc",
}
_SZCORE_COLUMNS = "onset duration eventType confidence channels dateTime recordingDuration"


def format_of(path: str | os.PathLike[str], kind: str) -> str:
    """The format that a file's name asks for."""
    name = Path(path).name.lower()
    if kind == "events" and name.endswith(".tsv"):
        return "szcore"
    if name.endswith("events.tsv"):
        return "bids"
    if Path(name).suffix not in _SUFFIXES:
        raise InputError(
            f"The name {path} does not say which format to write. "
            f"End it in one of {', '.join(_SUFFIXES)}, or give --format."
        )
    return _SUFFIXES[Path(name).suffix]


def suffix_of(format: str) -> str:
    """How the name of a file in this format ends. A result file's format is "hdf5"."""
    chosen_by = {own: suffix for suffix, own in _SUFFIXES.items()}
    return (chosen_by | {"table": ".txt", "szcore": ".tsv", "bids": ".tsv", "hdf5": ".h5"})[format]


def format_table(
    kind: str,
    items: Any,
    format: str = "table",
    *,
    recording: Recording | None = None,
    span: tuple[int, int] | None = None,
    about: Mapping[str, Any] | None = None,
    watched: Sequence[Span] | None = None,
    hindsight: bool = False,
    header: bool = True,
) -> str:
    """The items as text, in one of FORMATS.

    `kind` is "changes", "events", "segments" (a segment table) or "reviewed" (events with a label
    and no confidence). `span` is the samples that were read, `watched` the seconds among them that
    had a signal, and `about` holds more keys for the JSON object. With `hindsight`, changes have
    their intervals.
    """
    columns, rows = to_rows(kind, items, recording, hindsight=hindsight)
    match format:
        case "table":
            return format_readable(kind, columns, rows, header=header)
        case "json":
            whole = _describe(recording, span) | dict(about or {})
            whole |= {} if watched is None else {"watched": watched}
            whole["events" if kind == "reviewed" else kind] = rows
            return json.dumps(whole, indent=2) + "\n"
        case "jsonl":
            return "".join(json.dumps(row) + "\n" for row in rows)
        case "csv" | "tsv":
            lines = [[_cell(name, row[name]) for name in columns] for row in rows]
            return delimit([list(map(as_cell, columns))] * header + lines, format)
        case "bids":
            return _bids(kind, columns, rows, header=header)
        case "szcore":
            return _szcore(kind, rows, recording, watched)
        case "mne":
            labels = (_with_channels(kind, row) for row in rows)
            return MNE_HEADER * header + format_mne(_as_cell(label) for label in labels)
        case "hasc":
            return format_hasc(
                (to_label(kind, row) for row in rows),
                clock_start=(recording.clock_start if recording else None) or 0.0,
                signal=recording.path if recording else None,
            )
        case "edf":
            raise InputError("EDF+ is not text. Write it to a file, as in --out marks.edf.")
    raise InputError(f"There is no format {format!r}. Choose from {', '.join(FORMATS)}.")


def write_table(
    kind: str,
    items: Any,
    path: str | os.PathLike[str],
    format: str | None = None,
    *,
    recording: Recording | None = None,
    span: tuple[int, int] | None = None,
    about: Mapping[str, Any] | None = None,
    watched: Sequence[Span] | None = None,
    hindsight: bool = False,
    overwrite: bool = False,
) -> None:
    """Write what `format_table` gives, or EDF+. With no format, the file's name chooses."""
    from mogpcpd.data.atomic import atomic_write

    format = format or format_of(path, kind)
    source = recording.path if recording else None
    if source and os.path.exists(path) and source.exists() and source.samefile(path):
        raise InputError(f"{path} is the recording itself. Write to another file.")
    if format == "edf":
        content = as_edf(kind, items, recording)
    else:
        context: dict[str, Any] = {
            "span": span,
            "about": about,
            "watched": watched,
            "hindsight": hindsight,
        }
        text = format_table(kind, items, format, recording=recording, **context)
        content = text.encode()
    with atomic_write(Path(path), overwrite=overwrite) as temporary:
        temporary.write_bytes(content)


def as_edf(kind: str, items: Any, recording: Recording | None) -> bytes:
    labels = [_with_channels(kind, row) for row in to_rows(kind, items)[1]]
    return encode_edf(labels, start_time=recording.start_time if recording else None)


def _describe(recording: Recording | None, span: tuple[int, int] | None) -> dict[str, Any]:
    if recording is None:
        return {"version": JSON_VERSION}
    start, stop = span or (0, recording.n_samples)
    return {
        "version": JSON_VERSION,
        "source": str(recording.path) if recording.path else None,
        "rate": float(recording.rate) if recording.rate else None,
        "start": float(time_of(recording, start)),
        "stop": float(time_of(recording, stop)),
        "start_time": recording.start_time and recording.start_time.isoformat(),
    }


def _cell(column: str, value: Any) -> str:
    text = spell(column, value)
    return text if isinstance(value, int | float) else as_cell(text)


def delimit(lines: Iterable[Sequence[str]], format: str) -> str:
    text = io.StringIO()
    csv.writer(text, delimiter="," if format == "csv" else "\t", lineterminator="\n").writerows(
        lines
    )
    return text.getvalue()


def _bids(kind: str, columns: tuple[str, ...], rows: list[Row], *, header: bool) -> str:
    leading = ("time", "onset", "duration", "start", "end", "label")
    others = [name for name in columns if name not in leading]
    lines = [["onset", "duration", "trial_type", *map(as_cell, others)]] * header
    for row in rows:
        label = to_label(kind, row)
        cells = [_cell(name, row[name]) or "n/a" for name in others]
        times = map(format_number, (label.onset, label.duration))
        lines.append([*times, as_cell(label.text), *cells])
    return delimit(lines, "tsv")


def _szcore(
    kind: str, rows: list[Row], recording: Recording | None, watched: Sequence[Span] | None
) -> str:
    if kind == "segments":
        raise InputError("SzCORE's format has no place for regimes. Use --format bids.")
    if recording is None or recording.rate is None:
        raise InputError(
            "SzCORE's format states the recording's length in seconds, which is not known. "
            "Give --rate, or use --format bids."
        )
    length = f"{recording.n_samples / recording.rate:.2f}"
    date = f"{recording.start_time:%Y-%m-%d %H:%M:%S}" if recording.start_time else "n/a"
    lines = []
    for row in rows:
        label = to_label(kind, row)
        # SzCORE's reader knows seizures and background alone, and a change is no seizure.
        name = "bckg" if kind == "changes" else "sz"
        confidence = f"{row['confidence']:.2f}" if kind == "events" else "n/a"
        channels = _cell("channels", row["channels"]) or "n/a"
        lines.append([f"{label.onset:.2f}", f"{label.duration:.2f}", name, confidence, channels])
    if watched is not None and between(watched, 0, recording.n_samples / recording.rate):
        # Only background rows can tell which part of the recording the table speaks for.
        events = [(row["onset"], row["onset"] + row["duration"]) for row in rows]
        calm = [
            piece
            for span in watched
            for piece in between(events, *span)
            if piece[1] - piece[0] >= 0.01
        ]
        lines += [[f"{a:.2f}", f"{b - a:.2f}", "bckg", "n/a", "n/a"] for a, b in calm or watched]
        lines.sort(key=lambda line: float(line[0]))
    lines = lines or [["0.00", length, "bckg", "n/a", "n/a"]]
    return delimit([_SZCORE_COLUMNS.split(), *([*line, date, length] for line in lines)], "tsv")


def _as_cell(label: Label) -> Label:
    """An activity's name may begin as a formula does."""
    name, slash, channels = label.text.partition("/")
    return replace(label, text=as_cell(name) + slash + channels)


def _with_channels(kind: str, row: Row) -> Label:
    """A viewer shows only the text, so the channels go there. MNE selects by what precedes /."""
    label = to_label(kind, row)
    return replace(label, text="/".join([label.text, *row.get("channels", ())]))
