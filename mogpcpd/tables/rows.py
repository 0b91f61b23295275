"""Changes, events and segments as plain rows, and as labels."""

import math
from collections.abc import Iterable
from typing import Any

from mogpcpd.data.calendars import is_dated
from mogpcpd.data.labels.cells import as_cell, format_number
from mogpcpd.data.recording import Label, Recording
from mogpcpd.data.regime_names import regime_name

Row = dict[str, Any]

_COLUMNS = {
    "changes": (
        "time",
        "declared_time",
        "score",
        "kind",
        "band",
        "channels",
        "index",
        "declared_index",
    ),
    "events": ("onset", "duration", "confidence", "channels", "declared_time"),
    "reviewed": ("onset", "duration", "label", "channels"),
}
_INTERVAL = ("earliest", "latest")
_DETAILS = {"events": ("ongoing", "reason", "pattern")}
"""What the rows hold beside the columns. Only JSON has room for it."""


def to_rows(
    kind: str, items: Any, recording: Recording | None = None, *, hindsight: bool = False
) -> tuple[tuple[str, ...], list[Row]]:
    """The column names, and a row of built-in values for each item. What is unknown is None.

    `timestamp` is the last column, where the source has a calendar. With `hindsight`, a change's
    interval follows its time.
    """
    if kind == "segments":
        columns, records = tuple(items.columns), items.to_dict("records")
    else:
        columns = _COLUMNS[kind]
        if hindsight and kind == "changes":
            columns = (columns[0], *_INTERVAL, *columns[1:])
        names = (*columns, "timestamp", *_DETAILS.get(kind, ()))
        records = [{name: getattr(item, name) for name in names} for item in items]
        if is_dated(recording) if recording else any(own["timestamp"] for own in records):
            columns += ("timestamp",)
    # One precision for all rows, since programs that read a column of dates ask for that.
    digits = "milliseconds" if recording is None or (recording.rate or 0) > 1 else "seconds"
    for own in records:
        if moment := own.get("timestamp"):
            own["timestamp"] = moment.isoformat(timespec=digits)
    return columns, [{name: _plain(value) for name, value in own.items()} for own in records]


def _plain(value: Any) -> Any:
    if isinstance(value, tuple | list):
        return [_plain(part) for part in value]
    value = value.item() if hasattr(value, "item") else value
    return None if isinstance(value, float) and not math.isfinite(value) else value


def join_names(names: Iterable[str]) -> str:
    """Joined by commas. A name that holds one goes in double quotes, as --channels takes it."""
    return ",".join(
        '"{}"'.format(name.replace('"', '""')) if "," in name or '"' in name else name
        for name in map(as_cell, names)
    )


def spell(column: str, value: Any) -> str:
    """The value as text, or nothing if it is unknown."""
    if value is None:
        return ""
    if column == "channels":
        return join_names(value)
    if column == "band":
        return "{:.4g} to {:.4g}".format(*value)
    if not isinstance(value, float):
        return str(value)
    return format_number(value) if is_time(column) else f"{value:.6g}"


def is_time(column: str) -> bool:
    return column in ("time", "declared_time", "onset", "duration", "start", "end", *_INTERVAL)


def to_label(kind: str, row: Row) -> Label:
    if kind == "changes":
        return Label(row["time"], 0.0, "change")
    if kind == "events":
        return Label(row["onset"], row["duration"], "sz")
    if kind == "reviewed":
        return Label(row["onset"], row["duration"], row["label"])
    name = row.get("activity") or regime_name(row["regime"])
    return Label(row["start"], row["end"] - row["start"], name)
