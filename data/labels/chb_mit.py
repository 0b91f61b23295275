"""CHB-MIT summaries: one text file a patient, with an entry for each recording."""

import re
from pathlib import Path

from mogpcpd.data.errors import InputError
from mogpcpd.data.recording import Label

from .label_file import LabelFile

_ENTRY = re.compile(r"(?im)^\W*File Name:\s*([^\s,;\"]+)")


def is_summary(text: str) -> bool:
    return bool(_ENTRY.search(text)) and "number of seizures" in text.lower()


def split_entries(text: str) -> dict[str, str]:
    """Each recording's text, by the lower-case stem of its name."""
    _, *parts = _ENTRY.split(text)
    stems = (Path(name).stem.lower() for name in parts[::2])
    return dict(zip(stems, parts[1::2], strict=True))


def covers(summary: Path, recording: Path) -> bool:
    """Whether the recording is the summary's patient's. chb24's lists only files with seizures."""
    patient = summary.name.lower().removesuffix("-summary.txt")
    own = re.fullmatch(rf"{re.escape(patient)}[a-z]?_\d+\+?", recording.stem.lower())
    return own is not None and recording.exists()


def read_summary(path: Path, text: str, recording: Path | None) -> LabelFile:
    entries = split_entries(text)
    if recording and recording.stem.lower() not in entries and covers(path, recording):
        note = f"{path} does not list {recording.name}, which is taken to hold no seizure."
        return LabelFile(labels=(), kind="events", serves_many=True, notes=(note,))
    if recording is None or recording.stem.lower() not in entries:
        cause = f"has no entry for {recording.name}" if recording else "lists many recordings"
        raise InputError(f"{path} {cause}. Name one, as in --recording {next(iter(entries))}.edf.")
    entry = entries[recording.stem.lower()]
    starts, ends = (
        [
            float(time)
            for time in re.findall(
                rf"(?i)Seizure\s*\d*\s+{edge} Time:\s*(\d+\.?\d*)\s", entry + "\n"
            )
        ]
        for edge in ("Start", "End")
    )
    stated = re.search(r"(?i)Number of Seizures in File:\s*(\d+)", entry)
    count = int(stated[1]) if stated else len(starts)
    if not count == len(starts) == len(ends) or any(map(float.__gt__, starts, ends)):
        raise InputError(
            f"{path}: the entry for {recording.name} states {count} seizures, but has the starts "
            f"{starts} and the ends {ends}. Correct it."
        )
    labels = tuple(Label(a, b - a, "sz") for a, b in zip(starts, ends, strict=True))
    return LabelFile(labels=labels, kind="events", span=_span(entry), serves_many=True)


def _span(entry: str) -> tuple[float, float] | None:
    clocks = re.findall(r"(?i)File (?:Start|End) Time:\s*(\d+):(\d+):(\d+)", entry)
    if len(clocks) != 2:
        return None
    start, end = (3600 * int(h) + 60 * int(m) + int(s) for h, m, s in clocks)
    # A recording may run through midnight.
    length = (end - start) % 86400
    return (0.0, float(length)) if length else None
