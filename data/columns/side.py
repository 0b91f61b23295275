"""Columns of numbers that are not signals."""

from collections.abc import Mapping, Sequence

import numpy as np

from mogpcpd.data import column_names as naming
from mogpcpd.data.clocks.grid import OPENING_ROWS
from mogpcpd.data.errors import InputError

LABEL = "a label"


def side_columns(
    names: Sequence[str], values: np.ndarray, signals: list[int], clock: int
) -> dict[int, str]:
    """Why each of the `signals` that is no channel is left out. One at least remains."""
    signals = [i for i in signals if np.isfinite(values[:, i]).any()]
    reasons = {}
    axes = naming.has_axes([names[i] for i in signals])
    calendar = any(naming.words(name) == ["year"] for name in names)
    for i in signals:
        name, column = names[i], values[:, i]
        whole = not np.any(column[np.isfinite(column)] % 1)
        # With no header, a constant ahead of the clock is the number of a person or a device.
        ahead = not name and i < clock and bool(np.all(column == column[0]))
        outer = not name and i in (signals[0], signals[-1])
        if whole and (
            ahead or _names_label(name, column) or (outer and _holds(values, signals, i))
        ):
            reasons[i] = LABEL
        elif whole and calendar and naming.is_only(name, naming.CALENDAR):
            reasons[i] = "part of a date"
        elif axes and naming.mentions(name, naming.HOUSEKEEPING):
            reasons[i] = "not motion"
    rest = [i for i in signals if i not in reasons]
    for place, i in enumerate(rest):
        # Programs write a magnitude next to its axes, or after all of them.
        for start in {place + 1, *range(max(place - 12, 0), place - 2)}:
            triple = rest[start : start + 3]
            if len(triple) == 3 and _is_magnitude(names[i], values[:, i], values[:, triple]):
                reasons[i] = "a magnitude of other columns"
    return reasons if len(reasons) < len(signals) else {}


def refuse_mixed_series(stamps: np.ndarray, labels: Mapping[str, Sequence[str]]) -> None:
    """Rows that share a stamp and take turns in a label are several series, not one."""
    stamps = stamps[:OPENING_ROWS]
    shared = np.flatnonzero(np.diff(stamps) == 0)
    if len(stamps) < 6 or len(shared) < 0.45 * len(stamps):
        return
    for title, cells in labels.items():
        if all(cells[i] != cells[i + 1] for i in shared) and 2 * len(set(cells)) <= len(cells):
            first, second = (cells[shared[0] + i][:40] for i in (0, 1))
            raise InputError(
                f"Rows with the same time differ in {title} ({first}, {second}): they are "
                "several series. Give each series a column or a file of its own."
            )


def _names_label(name: str, column: np.ndarray) -> bool:
    # "events" and "activity" alone are as often counts.
    found = naming.words(name)
    if found in (["events"], ["activity"], ["target"]):
        return False
    # The number of a user seldom changes, unlike a processor's share of user time.
    if found == ["user"]:
        return bool(np.count_nonzero(np.diff(column)) <= len(column) / 10)
    if naming.is_only(name, naming.STATE) and len(found) > 1:
        return bool(np.isin(column[np.isfinite(column)], (0, 1)).all())
    return naming.is_only(name, naming.LABEL) or found[-1:] in (["id"], ["label"])


def _holds(values: np.ndarray, signals: list[int], at: int) -> bool:
    """Whether a column keeps a small number for long, as an activity's does, among busy sensors."""
    moves = (np.abs(np.diff(values[:, signals], axis=0)) > 0).sum(axis=0) / len(values)
    small = bool(np.all(np.abs(values[:, at]) < 100))
    return small and moves[signals.index(at)] <= 0.02 and int((moves > 0.5).sum()) >= 3


def _is_magnitude(name: str, column: np.ndarray, axes: np.ndarray) -> bool:
    if not np.nanmin(column, initial=0) >= 0:
        return False
    with np.errstate(over="ignore", invalid="ignore"):
        error = np.abs(np.linalg.norm(axes, axis=1) - column)
        known = np.isfinite(error)
        error, column = error[known], column[known]
        # Among columns of 0 and 1, one is easily the norm of three others by chance.
        if len(error) < 3 or np.isin(column, (0, 1)).all():
            return False
        if naming.mentions(name, naming.MAGNITUDE):
            return bool(error.mean() <= 0.02 * column.mean())
        # A large channel beside two small ones is nearly their norm, but so is its duplicate.
        nearest = np.abs(np.abs(axes[known]) - column[:, None]).mean(axis=0).min()
        return bool(error.mean() < min(0.02 * column.std(), 0.2 * nearest))
