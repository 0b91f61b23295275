"""The annotation signals of EDF+ and BDF+: labels, and the time of each data record."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from mogpcpd.data.errors import InputError, read_errors
from mogpcpd.data.limits import MAX_GAP_SECONDS
from mogpcpd.data.recording import Label

from .header import Header, decode

_TIMED_TEXTS = re.compile(rb"([+-]\d+[.,]?\d*)(?:\x15(\d+[.,]?\d*)?)?\x14([^\x00]*)")


@dataclass(frozen=True)
class Timeline:
    # Seconds from the header's start time to the first sample.
    delay: float
    # The first record of each unbroken run, and its seconds from the first sample.
    runs: tuple[tuple[int, float], ...]
    labels: tuple[Label, ...]
    notes: tuple[str, ...]


def read_timeline(header: Header) -> Timeline:
    seconds, notes = header.record_seconds, []
    # Writers round the stamps, often to a millisecond.
    fastest = max((signal.count for signal in header.signals), default=1)
    tolerance = max(0.75 * seconds / fastest, 1.5e-3)
    delay, labels, runs = 0.0, [], [(0, 0.0)]
    previous, backwards, unstamped = -seconds, None, 0
    for record, (stamp, found) in enumerate(_records(header)):
        labels += found
        if record == 0:
            delay = stamp or 0.0
        if not header.signals:
            continue
        if stamp is None:
            unstamped += 1
            previous += seconds
            continue
        time = stamp - delay
        if time < previous + seconds / 2 - tolerance and backwards is None:
            backwards = record
        elif time > runs[-1][1] + (record - runs[-1][0]) * seconds + tolerance:
            runs.append((record, time))
        previous = time

    missing = runs[-1][1] - runs[-1][0] * seconds
    if backwards is not None or missing > MAX_GAP_SECONDS:
        fault = (
            f"goes back in time at data record {backwards:,}"
            if backwards is not None
            else f"skips {missing / 86400:,.0f} days, and the limit is {MAX_GAP_SECONDS // 86400}"
        )
        if header.format.endswith("+D"):
            raise InputError(f"The clock of {header.path} {fault}. Export each session apart.")
        runs = runs[:1]
        notes.append(f"The file is marked continuous, and is read so, but its clock {fault}.")
    if header.format.endswith("+D") and (unstamped or not header.annotations):
        notes.append("Some data records have no time, and are taken to follow the one before.")
    shifted = (Label(round(label.onset - delay, 9), label.duration, label.text) for label in labels)
    ordered = tuple(sorted(shifted, key=lambda label: label.onset))
    return Timeline(delay, tuple(runs), ordered, tuple(notes))


def _records(header: Header) -> Iterator[tuple[float | None, list[Label]]]:
    """Each record's time stamp and labels. edfio would hold them all, and refuses Latin-1."""
    if not header.annotations:
        return
    with read_errors(header.path), header.path.open("rb", buffering=0) as file:
        for record in range(header.n_records):
            stamp, labels = None, []
            for signal in header.annotations:
                begin = header.header_bytes + record * header.record_bytes
                file.seek(begin + signal.first * header.sample_bytes)
                entries = _TIMED_TEXTS.findall(file.read(signal.count * header.sample_bytes))
                # The stamp is the record's first entry, and its first text is empty.
                if signal is header.annotations[0] and entries and entries[0][2][:1] in b"\x14":
                    stamp = _seconds(entries[0][0])
                labels += [
                    Label(_seconds(onset), _seconds(duration), decode(text))
                    for onset, duration, texts in entries
                    for text in texts.split(b"\x14")
                    if text
                ]
            yield stamp, labels


def _seconds(text: bytes) -> float:
    return float(text.replace(b",", b".") or 0)
