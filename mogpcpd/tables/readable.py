"""Changes, events and segments as a table for a person to read."""

from typing import Any

from mogpcpd.data.labels.cells import one_line

from .rows import Row, is_time, spell

# The widths are fixed, so that rows printed as they are found line up. Channels come last.
_WIDTHS = {
    "changes": dict.fromkeys(("time", "earliest", "latest"), 10)
    | {"declared_time": 13, "score": 7, "kind": 8, "band": 14},
    "events": {"onset": 10, "duration": 8, "confidence": 10},
}
_MOMENTS = ("time", "earliest", "latest", "start", "end")
_TIMESTAMP_WIDTH = len("2024-05-14 09:30:00")
_MOST_CHANNELS = 6


def format_readable(kind: str, columns: tuple[str, ...], rows: list[Row], *, header: bool) -> str:
    if kind == "segments":
        widths = {name: max(len(one_line(name)), 9) for name in columns}
        if "activity" in columns:
            widths["activity"] = max([9, *(len(one_line(row["activity"])) for row in rows)])
    else:
        widths = {name: width for name, width in _WIDTHS[kind].items() if name in columns}
        widths |= {"timestamp": 0, "channels": 0}
    if "timestamp" in columns:
        # Dated rows may span years, in seconds.
        widths |= {name: 13 for name in widths if name in _MOMENTS}
        widths["timestamp"] = _TIMESTAMP_WIDTH
    else:
        widths.pop("timestamp", None)
    lines = [[one_line(name) for name in widths]] if header else []
    for row in rows:
        cells = {name: _show(name, row[name]) for name in widths}
        lines.append(
            list((cells | {"duration": "ongoing"} if row.get("ongoing") else cells).values())
        )
    return "".join("  ".join(map(str.rjust, cells, widths.values())) + "\n" for cells in lines)


def _show(column: str, value: Any) -> str:
    if value is None or value == []:
        return "-"
    if column == "channels":
        more = len(value) - _MOST_CHANNELS
        return one_line(", ".join(value[:_MOST_CHANNELS])) + (f" and {more} more" * (more > 0))
    if column == "timestamp":
        return str(value)[:_TIMESTAMP_WIDTH].replace("T", " ")
    if is_time(column) or column in ("confidence", "activity_confidence"):
        return f"{value:.2f}"
    if column == "score":
        return f"{value:.1f}"
    return f"{value:.4g}" if isinstance(value, float) else one_line(spell(column, value))
