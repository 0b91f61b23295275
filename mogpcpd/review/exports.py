"""A review as labels in each format, and as the table that `summary` gives."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any, Literal, NamedTuple

from mogpcpd.activity.names import UNKNOWN
from mogpcpd.activity.reviewed import result_of, standing_names
from mogpcpd.burden import sources as seizure_sources
from mogpcpd.burden import tally as seizure_tally
from mogpcpd.daily import sources as motion_sources
from mogpcpd.daily import tally as motion_tally
from mogpcpd.data import Recording
from mogpcpd.data.calendars import sample_at, timestamp_of
from mogpcpd.data.labels.label_file import UNREVIEWED
from mogpcpd.data.reviews.document import Review
from mogpcpd.data.reviews.entries import (
    Entry,
    beyond_rounding,
    cleared,
    entries_of,
    seen_of,
    unseen_time,
)
from mogpcpd.data.spans import Span, between, total
from mogpcpd.tables.formats import as_edf, format_table, suffix_of
from mogpcpd.tables.summaries import format_days, format_summary
from mogpcpd.version import __version__

from .cases import Case
from .editors import Refusal

FORMATS = {
    "szcore": "SzCORE's table",
    "csv": "CSV, for a spreadsheet",
    "tsv": "TSV",
    "bids": "BIDS events",
    "edf": "EDF+ annotations",
    "mne": "MNE annotations",
    "hasc": "HASC labels",
    "json": "JSON",
    "jsonl": "JSON lines",
}

Trust = Literal["seen", "proposed", "all"]
"""What stands beside the decisions: only what the reader saw, or the analysis's word too, or for
events all the rest as background."""


class Download(NamedTuple):
    name: str
    content: bytes


class _Reviewed(NamedTuple):
    onset: float
    duration: float
    label: str
    channels: tuple[str, ...]
    timestamp: datetime | None


def formats_for(review: Review) -> list[tuple[str, str]]:
    """Each one's name and title. SzCORE's has no place for segments."""
    of_events = review.kind == "events"
    return [(name, title) for name, title in FORMATS.items() if of_events or name != "szcore"]


def doubts_of(review: Review, entries: Sequence[Entry]) -> dict[str, float]:
    """What an export must ask about: undecided entries, and the time unwatched or unseen."""
    undecided = sum(not entry.verdict for entry in entries)
    if review.kind == "segments":
        return {"undecided": undecided}
    unwatched = total(between(review.watched, 0, review.recording.length))
    return {
        "undecided": undecided,
        "unwatched": beyond_rounding(unwatched),
        "unseen": unseen_time(review, entries),
    }


def export_labels(
    case: Case, review: Review, recording: Recording, format: str, trust: Trust | None
) -> Download:
    entries = entries_of(review)
    if format not in dict(formats_for(review)):
        raise Refusal(f"These entries cannot be written as {format}. Choose another format.")
    if trust is None and any(doubts_of(review, entries).values()):
        raise Refusal("The review is unfinished. Choose what the file is to say of the rest.")
    context: dict[str, Any] = {"about": {"mogpcpd": __version__, "reviewed": True}}
    items: Any
    if review.kind == "events":
        kind, word, watched = "reviewed", "kept", _spoken_for(review, entries, trust or "all")
        if not watched:
            raise Refusal("Nothing has been reviewed yet, so there is nothing to export.")
        items, context["watched"] = _events(review, recording, entries, watched, format), watched
    else:
        kind = word = "segments"
        items, context["span"] = _segments(review, recording, entries, trust)
    name = f"{case.stem}_{word}{suffix_of(format)}"
    if format == "bids":
        name = f"{case.stem.removesuffix('_eeg').removesuffix('_ieeg')}_events.tsv"
    if format == "edf":
        return Download(name, as_edf(kind, items, recording))
    text = format_table(kind, items, format, recording=recording, **context)
    return Download(name, text.encode(errors="replace"))


def _spoken_for(review: Review, entries: Sequence[Entry], trust: Trust) -> list[Span]:
    if trust == "all":
        return [(0.0, review.recording.length)]
    return (cleared if trust == "proposed" else seen_of)(review, entries)


def _events(
    review: Review, recording: Recording, entries: Sequence[Entry], watched: list[Span], format: str
) -> list[_Reviewed]:
    chosen = (x for x in entries if x.verdict == "kept" and (x.is_seizure or format != "szcore"))
    kept = [(*entry.span, entry.name, entry.channels) for entry in chosen]
    if format not in ("szcore", "json"):
        others = between(watched, 0, round(review.recording.length, 6))
        kept += [(*span, UNREVIEWED, ()) for span in others]
    return [
        _Reviewed(a, round(b - a, 6), name, own, timestamp_of(recording, sample_at(recording, a)))
        for a, b, name, own in sorted(kept)
    ]


def _segments(
    review: Review, recording: Recording, entries: Sequence[Entry], trust: Trust | None
) -> tuple[Any, tuple[int, int]]:
    """The table of `detect --segments`, measured anew between the reader's cuts."""
    if not entries:
        raise Refusal("There are no segments yet. Wait for the analysis.")
    result = result_of(recording, review.preset, entries)
    table, names = result.segment_table(), standing_names(entries)
    sure: list[float | None] = []
    for at, entry in enumerate(entries):
        if not entry.verdict and trust == "seen":
            names[at] = UNKNOWN
        stands = not entry.verdict and entry.proposal and entry.proposal.name == names[at]
        sure.append(entry.proposal.confidence if entry.proposal and stands else None)
    table.insert(3, "activity", names)
    table.insert(4, "activity_confidence", sure)
    table.insert(5, "reviewed", ["yes" if entry.verdict else "no" for entry in entries])
    return table, result.span


def summary_of(cases: Sequence[Case], by: str, *, of_motion: bool) -> tuple[str, list[str]]:
    """As CSV, with its notes."""
    if of_motion:
        read = [
            motion_sources.Source(
                case.name, case.patient, motion_sources.read_timeline(case.review, None, None)
            )
            for case in cases
        ]
        if by != "recording":
            motion_sources.check_overlaps(read)
        notes = [f"{x.name}: {note}" for x in read for note in x.timeline.notes]
        return format_days(motion_tally.summarize(read, by), notes, "csv"), notes
    own = [replace(seizure_sources.read_source(x.name, x.review), patient=x.patient) for x in cases]
    rows, notes = seizure_tally.summarize(own, by), [note for x in own for note in x.notes]
    return format_summary(rows, seizure_tally.overall(own), "csv"), notes
