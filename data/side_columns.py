"""Columns of numbers that are not signals."""

from collections.abc import Sequence

import numpy as np

from . import column_names as naming


def is_counter(name: str, column: np.ndarray, *, first: bool) -> bool:
    """Whether a column numbers the rows. It may skip or wrap now and then."""
    called = naming.is_only(name, naming.COUNTER)
    if not (called or first) or len(column) < (2 if called or not name else 8):
        return False
    steps = np.diff(column)
    if called and np.all(steps > 0) and "year" in naming.words(name):
        return True
    return bool(np.mean(steps == 1) >= 0.8 and column[0] % 1 == 0)


def side_columns(names: Sequence[str], values: np.ndarray, signals: list[int]) -> dict[int, str]:
    """Why each of the `signals` that is no channel is left out. One at least remains."""
    reasons = {}
    axes = naming.has_axes([names[i] for i in signals])
    calendar = any(naming.words(name) == ["year"] for name in names)
    for i in signals:
        name, column = names[i], values[:, i]
        whole = not np.any(column[np.isfinite(column)] % 1)
        if whole and _names_label(name):
            reasons[i] = "a label"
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


def _names_label(name: str) -> bool:
    # "events" and "activity" alone are as often counts.
    found = naming.words(name)
    if found in (["events"], ["activity"], ["target"]):
        return False
    return naming.is_only(name, naming.LABEL) or found[-1:] in (["id"], ["label"])


def _is_magnitude(name: str, column: np.ndarray, axes: np.ndarray) -> bool:
    if not np.nanmin(column, initial=0) >= 0:
        return False
    with np.errstate(over="ignore", invalid="ignore"):
        error = np.abs(np.linalg.norm(axes, axis=1) - column)
        known = np.isfinite(error)
        error, column = error[known], column[known]
        if len(error) < 3:
            return False
        if naming.mentions(name, naming.MAGNITUDE):
            return bool(error.mean() <= 0.02 * column.mean())
        # A large channel beside two small ones is nearly their norm, but so is its duplicate.
        nearest = np.abs(np.abs(axes[known]) - column[:, None]).mean(axis=0).min()
        return bool(error.mean() < min(0.02 * column.std(), 0.2 * nearest))
