"""The things under review, events or changes, as rows of the page's table and of the saved one."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from mogpcpd.change import Change
from mogpcpd.data.calendars import DAY, is_daily, time_of, timestamp_of
from mogpcpd.data.recording import Label, Recording
from mogpcpd.data.spans import Span, between
from mogpcpd.tables.formats import format_table

from .scalp import pattern_data
from .wording import clock, plain

if TYPE_CHECKING:
    from mogpcpd.event import Event
    from mogpcpd.result import Result


@dataclass(frozen=True, kw_only=True)
class Entry:
    """Times are seconds from the first sample, or sample numbers with no rate."""

    onset: float
    duration: float
    channels: tuple[str, ...]
    earliest: float
    """Where the stretch before the onset begins."""
    latest: float
    """Where the stretch after it ends."""
    heading: str
    cells: dict[str, str]
    reason: str = ""
    pattern: dict[str, Any] | None = None


def event_entries(
    result: "Result", events: Sequence["Event"], labels: Sequence[Label]
) -> list[Entry]:
    recording = result.recording
    ends = [event.onset + event.duration for event in events]
    entries = []
    for event, end in zip(events, ends, strict=True):
        overlapping = [
            label.text
            for label in labels
            if label.onset < end and label.onset + label.duration >= event.onset
        ]
        cells = {
            "Onset": _time(event.onset, recording),
            **_clock_cell(event.onset, recording),
            "Length": _length(event.duration, recording),
            "Conf.": f"{event.confidence:.2f}",
            **({"Labels": _listed(dict.fromkeys(overlapping))} if labels else {}),
            "Channels": _listed(event.channels),
        }
        heading = (
            f"onset {_moment(event.onset, recording)}, lasting {cells['Length']}, "
            f"confidence {cells['Conf.']}"
        )
        entries.append(
            Entry(
                onset=float(event.onset),
                duration=float(event.duration),
                channels=event.channels,
                earliest=max((other for other in ends if other <= event.onset), default=0.0),
                latest=end,
                heading=heading,
                cells=cells,
                reason=plain(event.reason),
                pattern=pattern_data(event.pattern, event.channels),
            )
        )
    return entries


def change_entries(result: "Result") -> list[Entry]:
    recording, rate = result.recording, result.recording.rate or 1.0
    first, last = (index / rate for index in result.span)
    edges = [first, *(change.time for change in result.changes), last]
    entries = []
    for change, earliest, latest in zip(result.changes, edges, edges[2:], strict=False):
        date = date_of(change.time, recording)
        cells = {
            ("Date" if date else "Time" if recording.rate else "Sample"): date
            or _time(change.time, recording),
            **_clock_cell(change.time, recording),
            "Delay": _length(change.declared_time - change.time, recording),
            "Score": f"{change.score:.3g}" if change.score < 100 else f"{change.score:.0f}",
            "Kind": change.kind,
            "Channels": _listed(change.channels),
        }
        heading = (
            f"change of {change.kind}{_band(change, recording)} at "
            f"{_moment(change.time, recording)}, declared {cells['Delay']} later"
        )
        entries.append(
            Entry(
                onset=float(change.time),
                duration=0.0,
                channels=change.channels,
                earliest=earliest,
                latest=latest,
                heading=heading,
                cells=cells,
            )
        )
    return entries


def saved_table(result: "Result", events: Sequence["Event"] | None) -> dict[str, Any]:
    """The header, each entry's line, and the whole file for when none is kept.

    The page only joins these, so it has no format of its own to keep in step.
    """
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
) -> dict[str, list[str]] | None:
    """What a saved table adds, to say that only a part was watched. None if all was.

    The `calm` lines lie between the events, and each event has a line for when it is `dropped`.
    """
    recording = result.recording
    if watched is None:
        watched = [(time_of(recording, result.span[0]), time_of(recording, result.span[1]))]
    if not between(watched, 0, time_of(recording, recording.n_samples)):
        return None

    def lines(some: Sequence["Event"], spans: Sequence[Span]) -> list[str]:
        text = format_table("events", some, "szcore", recording=recording, watched=spans)
        return [line for line in text.splitlines(keepends=True) if line.split("\t")[2] == "bckg"]

    spans = [(event.onset, event.onset + event.duration) for event in events]
    return {"calm": lines(events, watched), "dropped": [lines([], [x])[0] for x in spans]}


def _listed(names: Sequence[str] | dict[str, None]) -> str:
    return plain(", ".join(names))


def _time(time: float, recording: Recording) -> str:
    if recording.rate is None:
        return f"{time:.0f}"
    hours = recording.n_samples / recording.rate >= 3600
    return clock(time, decimals=_decimals(recording.rate), hours=hours)


def _decimals(rate: float) -> int:
    return 0 if rate <= 1 else 1 if rate <= 2048 else 3


def _moment(time: float, recording: Recording) -> str:
    """Elapsed time, with the recording's own clock where it has one. Of slow rows, the date."""
    if date := date_of(time, recording):
        return date
    if recording.rate is None:
        return f"sample {time:.0f}"
    if not (moment := timestamp_of(recording, time * recording.rate)):
        return _time(time, recording)
    dated = recording.n_samples / recording.rate > DAY
    return f"{_time(time, recording)} (clock {moment:{'%Y-%m-%d ' * dated}%H:%M:%S})"


def date_of(time: float, recording: Recording) -> str:
    """The date of a row that is a day or more from the next, where the time elapsed says little."""
    slow = is_daily(recording.rate)
    moment = timestamp_of(recording, round(time * (recording.rate or 1))) if slow else None
    return f"{moment:%Y-%m-%d}" if moment else ""


def _clock_cell(time: float, recording: Recording) -> dict[str, str]:
    moment = timestamp_of(recording, time * (recording.rate or 1))
    if not moment or date_of(time, recording):
        return {}
    dated = recording.n_samples / (recording.rate or 1) > DAY
    return {"Clock": f"{moment:{'%m-%d ' * dated}%H:%M:%S}"}


def _length(length: float, recording: Recording) -> str:
    if recording.rate is None:
        return f"{length:.0f} samples"
    if length >= 600:
        return clock(length, hours=True)
    return f"{length:,.{_decimals(recording.rate)}f} s"


def _band(change: Change, recording: Recording) -> str:
    if change.band is None:
        return ""
    low, high = change.band
    return f" ({low:.3g} to {high:.3g} {'Hz' if recording.rate else 'cycles a sample'})"
