"""The lines from which a report joins its table, so that it has no format of its own."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from mogpcpd.data.calendars import time_of
from mogpcpd.data.recording import Recording
from mogpcpd.data.spans import Span, between
from mogpcpd.tables.formats import format_table

if TYPE_CHECKING:
    from mogpcpd.event import Event
    from mogpcpd.result import Result


def saved_table(result: "Result", events: Sequence["Event"] | None) -> dict[str, Any]:
    """The header, each entry's line, and the whole file for when none is kept."""
    kind, form, items = (
        ("changes", "tsv", result.changes) if events is None else ("events", "szcore", events)
    )

    def text(some: list[Any]) -> str:
        return format_table(kind, some, form, recording=result.recording, span=result.span)

    empty = text([])
    header = empty[: empty.index("\n") + 1]
    lines = [text([item]).removeprefix(header) for item in items]
    return {"header": header, "lines": lines, "empty": empty}


def background_lines(
    result: "Result", events: Sequence["Event"], watched: Sequence[Span] | None
) -> dict[str, Any]:
    """What a table adds when it speaks for only a part of the recording.

    The `calm` lines lie between the events, and each event has a line for when it is `rejected`.
    """
    recording = result.recording
    if watched is None:
        watched = [(time_of(recording, result.span[0]), time_of(recording, result.span[1]))]
    spans = [(event.onset, event.onset + event.duration) for event in events]
    calm = [piece for span in watched for piece in between(spans, *span)]
    return {
        "isPartial": bool(between(watched, 0, time_of(recording, recording.n_samples))),
        "calm": _lines(recording, calm),
        "rejected": ["".join(_lines(recording, [span])) for span in spans],
    }


def _lines(recording: Recording, background: Sequence[Span]) -> list[str]:
    if not background:
        return []
    text = format_table("events", [], "szcore", recording=recording, watched=background)
    return text.splitlines(keepends=True)[1:]
