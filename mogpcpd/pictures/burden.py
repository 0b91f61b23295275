"""A summary's seizure burden as bars."""

import math
from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import accumulate, groupby, pairwise
from textwrap import fill
from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from .sheet import FAINT, INK, LITERAL, RULE, WIDTH, Sheet, fonts_for, write
from .wording import plain

Row = dict[str, Any]
_COLOURS = {"yes": "#1f6f8b", "partly": "#7fb2c4", "no": "#e0913a", "unknown": "#98a2ad"}
_MEANINGS = {
    "yes": "reviewed",
    "partly": "partly reviewed",
    "no": "not reviewed",
    "unknown": "review not known",
}
_BURDEN = "minutes an hour"
_MOST_INCHES, _MOST_TICKS, _LONGEST_NAME = 100, 12, 40
_WIDEST_GAP = 24
"""Periods. A longer pause between recordings is drawn shorter, or it would crowd the bars out."""


def draw_burden(rows: Sequence[Row], by: str) -> Sheet:
    """A bar for each row. By hour or day, each patient has a panel."""
    if by in ("hour", "day") and rows:
        sheet = _over_time([list(own) for _, own in groupby(rows, lambda x: x["patient"])], by)
    else:
        sheet = _side_by_side(rows, by)
    head = sheet.add_box(0.3, 0.15, WIDTH - 0.6, 0.3)
    head.set_axis_off()
    write(head, 0, 0.5, f"Seizure burden by {by}, in minutes an hour watched", size=12)
    kinds = [kind for kind in _COLOURS if any(row["reviewed"] == kind for row in rows)]
    for place, kind in enumerate(kinds, 4 - len(kinds)):
        key = f"\N{BLACK SQUARE} {_MEANINGS[kind]}"
        write(head, 0.54 + 0.12 * place, 0.5, key, size=9, color=_COLOURS[kind])
    return sheet


def _side_by_side(rows: Sequence[Row], by: str) -> Sheet:
    height = min(0.28 * max(len(rows), 2), _MOST_INCHES)
    sheet = Sheet.of_height(height + 0.2)
    axes = sheet.add_box(3.0, 0.6, WIDTH - 5.4, height)
    axes.barh(range(len(rows)), _burdens(rows), 0.7, color=_colours(rows))
    axes.set(ylim=(max(len(rows), 1) - 0.4, -0.6), xlim=(0, _top(rows)), xlabel=_BURDEN)
    beside = {
        "transform": axes.get_yaxis_transform(),
        "size": min(8, 60 * height / max(len(rows), 1)),
    }
    for place, row in enumerate(rows):
        count = f"{row['events']:,} in {_time(row['watched_seconds'])}"
        write(axes, -0.01, place, _shortened(row[by]), ha="right", **beside)
        write(axes, 1.01, place, count, color=FAINT, **beside)
    return sheet


def _time(seconds: float | None) -> str:
    if seconds is None:
        return "an unknown time"
    return f"{seconds / 3600:,.1f} h" if seconds >= 3600 else f"{seconds / 60:.1f} min"


def _over_time(patients: list[list[Row]], by: str) -> Sheet:
    pitch = min(2.3, _MOST_INCHES / len(patients))
    sheet = Sheet.of_height(pitch * len(patients) - 0.3)
    top = _top([row for rows in patients for row in rows])
    for number, rows in enumerate(patients):
        axes = sheet.add_box(0.9, 0.85 + pitch * number, WIDTH - 1.4, 0.6 * pitch)
        places = [0, *accumulate(_apart(a[by], b[by], by) for a, b in pairwise(rows))]
        axes.bar(places, _burdens(rows), 0.85, color=_colours(rows))
        axes.set(xlim=(-0.6, places[-1] + 0.6), ylim=(0, top), ylabel=_BURDEN)
        axes.yaxis.set_major_locator(MaxNLocator(4))
        write(axes, 0, 1.08, _shortened(rows[0]["patient"]), size=10, transform=axes.transAxes)
        _name_periods(axes, {at: row[by] for at, row in zip(places, rows, strict=True)})
        watched = [at for at, row in zip(places, rows, strict=True) if row["watched_seconds"]]
        _shade_between(axes, [-1, *watched, places[-1] + 1])
    return sheet


def _apart(earlier: str, later: str, by: str) -> int:
    """How many places lie from one period to the next. Those with no date follow each other."""
    try:
        time = datetime.fromisoformat(later) - datetime.fromisoformat(earlier)
    except ValueError:
        return 1
    return min(time // timedelta(hours=1 if by == "hour" else 24), _WIDEST_GAP)


def _name_periods(axes: Axes, names: dict[int, str]) -> None:
    step = math.ceil((max(names) + 1) / _MOST_TICKS)
    places = [at for at in names if at % step == 0]
    texts = [fill(plain(_shortened(names[at])), 14) for at in places]
    axes.set_xticks(places, texts, size=8, color=INK, family=fonts_for("".join(texts)), **LITERAL)


def _shade_between(axes: Axes, watched: Sequence[int]) -> None:
    """The periods that nobody watched are not free of seizures."""
    gaps = [(before, after) for before, after in pairwise(watched) if after - before > 1]
    for before, after in gaps:
        axes.axvspan(before + 0.5, after - 0.5, color=RULE, alpha=0.5, linewidth=0)
    if gaps:
        key = "shaded: not watched"
        write(axes, 1, 1.08, key, ha="right", color=FAINT, transform=axes.transAxes)


def _burdens(rows: Sequence[Row]) -> list[float]:
    return [row["minutes_per_hour"] or 0 for row in rows]


def _colours(rows: Sequence[Row]) -> list[str] | None:
    return [_COLOURS[row["reviewed"]] for row in rows] or None


def _top(rows: Sequence[Row]) -> float:
    return 1.05 * max(_burdens(rows), default=0) or 1


def _shortened(name: str) -> str:
    if len(name) <= _LONGEST_NAME:
        return name
    return "\N{HORIZONTAL ELLIPSIS}" + name[1 - _LONGEST_NAME :]
