"""A review file as labels."""

from dataclasses import replace
from pathlib import Path

from mogpcpd.data.recording import Label
from mogpcpd.data.regime_names import is_regime
from mogpcpd.data.reviews.document import read_review, recording_of
from mogpcpd.data.reviews.entries import cleared, entries_of, how_far_reviewed, unseen_time
from mogpcpd.data.spans import merge

from .label_file import LabelFile


def read_reviewed(path: Path) -> LabelFile:
    """What the reader kept or named. What is undecided is neither a label nor background."""
    review = read_review(path)
    entries, about = entries_of(review), review.recording
    kept = [entry for entry in entries if entry.verdict == "kept"]
    of_events, notes = review.kind == "events", []
    if undecided := sum(not entry.verdict for entry in entries):
        notes.append(f"Undecided, and left out: {undecided:,} of {len(entries):,} {review.kind}.")
    watched = cleared(review, entries)
    if how_far_reviewed(review) == "no":
        watched, notes = [], ["Nothing in it has been decided, so none of its time counts."]
    elif of_events and (unseen := unseen_time(review, entries)):
        notes.append(f"{unseen:,.0f} s count as background, though they have not been on screen.")
    file = LabelFile(
        labels=tuple(Label(entry.onset, entry.end - entry.onset, entry.name) for entry in kept),
        kind="events" if of_events else "activities",
        span=(0.0, about.length),
        source=recording_of(path, review),
        in_samples=about.rate is None,
        notes=tuple(notes),
        watched=tuple(watched) if of_events else None,
        start_time=about.start_time,
    )
    if of_events or not all(is_regime(entry.name) for entry in kept):
        return file
    # With no name given, it is the cuts that were checked.
    checked = [(own.onset, own.end) for own in review.decided]
    cuts = sorted({edge for span in checked for edge in span} - set(review.span or ()))
    labels = tuple(Label(cut, 0.0, "change") for cut in cuts)
    # A cut at the edge of checked time lies within it.
    step = max(1 / (about.rate or 1), 1)
    watched = merge((onset - step, end + step) for onset, end in checked)
    return replace(file, labels=labels, kind="changes", watched=tuple(watched))
