"""A review file as labels."""

from pathlib import Path

from mogpcpd.data.recording import Label
from mogpcpd.data.reviews.document import read_review, recording_of
from mogpcpd.data.reviews.entries import cleared, entries_of

from .label_file import LabelFile


def read_reviewed(path: Path) -> LabelFile:
    """What the reader kept or named. What is undecided is neither a label nor background."""
    review = read_review(path)
    entries, about = entries_of(review), review.recording
    kept = [entry for entry in entries if entry.verdict == "kept"]
    of_events, notes = review.kind == "events", []
    if undecided := sum(not entry.verdict for entry in entries):
        notes.append(
            f"{undecided:,} of its {len(entries):,} {review.kind} are undecided, and their time "
            "is left out."
        )
    if review.span is None:
        notes.append("Its recording has not been analysed yet, so no time counts as watched.")
    return LabelFile(
        labels=tuple(Label(entry.onset, entry.end - entry.onset, entry.name) for entry in kept),
        kind="events" if of_events else "activities",
        span=(0.0, about.length),
        source=recording_of(path, review),
        in_samples=about.rate is None,
        notes=tuple(notes),
        watched=tuple(cleared(review, entries)) if of_events else None,
        start_time=about.start_time,
    )
