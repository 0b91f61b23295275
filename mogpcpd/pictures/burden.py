"""A summary's seizure burden as bars."""

import math
from collections.abc import Sequence
from itertools import groupby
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
        write(
            head,
            0.54 + 0.12 * place,
            0.5,
            f"\N{BLACK SQUARE} {_MEANINGS[kind]}",
            size=9,
            color=_COLOURS[kind],
        )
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
        hours = (
            "an unknown time"
            if row["watched_seconds"] is None
            else f"{row['watched_seconds'] / 3600:,.2f} h"
        )
        write(axes, -0.01, place, _shortened(row[by]), ha="right", **beside)
        write(axes, 1.01, place, f"{row['events']:,} in {hours}", color=FAINT, **beside)
    return sheet


def _over_time(patients: list[list[Row]], by: str) -> Sheet:
    pitch = min(2.3, _MOST_INCHES / len(patients))
    sheet, top = (
        Sheet.of_height(pitch * len(patients) - 0.3),
        _top([x for own in patients for x in own]),
    )
    for number, rows in enumerate(patients):
        axes = sheet.add_box(0.9, 0.85 + pitch * number, WIDTH - 1.4, 0.6 * pitch)
        axes.bar(range(len(rows)), _burdens(rows), 0.85, color=_colours(rows))
        axes.set(xlim=(-0.6, max(len(rows), 6) - 0.4), ylim=(0, top), ylabel=_BURDEN)
        axes.yaxis.set_major_locator(MaxNLocator(4))
        write(axes, 0, 1.08, _shortened(rows[0]["patient"]), size=10, transform=axes.transAxes)
        _name_periods(axes, rows, by)
    return sheet


def _name_periods(axes: Axes, rows: Sequence[Row], by: str) -> None:
    """With a shade over those that nobody watched, which are not free of seizures."""
    places = range(0, len(rows), math.ceil(len(rows) / _MOST_TICKS))
    names = [fill(plain(_shortened(rows[at][by])), 14) for at in places]
    axes.set_xticks(places, names, size=8, color=INK, family=fonts_for("".join(names)), **LITERAL)
    for place, row in enumerate(rows):
        if not row["watched_seconds"]:
            axes.axvspan(place - 0.5, place + 0.5, color=RULE, alpha=0.5, linewidth=0)
    if not all(row["watched_seconds"] for row in rows):
        write(
            axes, 1, 1.08, "shaded: not watched", ha="right", color=FAINT, transform=axes.transAxes
        )


def _burdens(rows: Sequence[Row]) -> list[float]:
    return [row["minutes_per_hour"] or 0 for row in rows]


def _colours(rows: Sequence[Row]) -> list[str] | None:
    return [_COLOURS[row["reviewed"]] for row in rows] or None


def _top(rows: Sequence[Row]) -> float:
    return 1.05 * max(_burdens(rows), default=0) or 1


def _shortened(name: str) -> str:
    return (
        name
        if len(name) <= _LONGEST_NAME
        else "\N{HORIZONTAL ELLIPSIS}" + name[1 - _LONGEST_NAME :]
    )
