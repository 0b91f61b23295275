"""Columns of numbers that say where a row lies: clocks, counters and the like."""

from collections.abc import Sequence

import numpy as np

from mogpcpd.data import column_names as naming
from mogpcpd.data.clocks.column import (
    ENOUGH_EVEN_ROWS,
    direction,
    epoch_scale,
    is_even,
    looks_like_clock,
)
from mogpcpd.data.clocks.grid import OPENING_ROWS

# Fewer rows than this rise by chance too often.
TELLING_ROWS = 8


def find_axes(
    names: Sequence[str], units: Sequence[str], values: np.ndarray, numbers: list[int]
) -> tuple[list[int], dict[int, str], bool]:
    """The clocks; the other axes, and what each is; and whether more rows might tell otherwise."""
    clocks: list[int] = []
    others: dict[int, str] = {}
    doubt, rows = False, len(values)
    filled = [i for i in numbers if np.isfinite(values[:, i]).any()]
    if len(filled) < 2 and not any(names[i] for i in numbers if i not in filled):
        return clocks, others, doubt
    for place, i in enumerate(filled):
        name, column = names[i], values[:, i]
        leading = place == len(others)
        hinted = naming.may_be_clock(name) or (leading and units[i] in naming.SECONDS_IN)
        if _is_part_of_date(name, column):
            others[i] = "part of a date"
            doubt |= rows < ENOUGH_EVEN_ROWS and is_even(column)
        elif _is_named_clock(name, column) or (hinted and _passes_for_clock(name, column)):
            clocks.append(i)
        elif _is_counter(name, column, first=place == 0):
            others[i] = "a row counter"
        elif (leading or (not name and column[0] >= 1e9)) and direction(column) > 0:
            # Three columns beside it suggest a sensor, and a sensor's log has a clock.
            steady = looks_like_clock(column, likely=len(filled) > 3)
            if (steady or _at_epoch(column)) if not name else (steady and _at_epoch(column)):
                clocks.append(i)
            elif name and place == 0 and rows >= TELLING_ROWS and is_even(column):
                others[i] = "an evenly rising axis"
                doubt |= rows < ENOUGH_EVEN_ROWS
            elif not name or hinted:
                doubt |= column[-1] > column[0] and rows < OPENING_ROWS
    return clocks, others, doubt


def _is_named_clock(name: str, column: np.ndarray) -> bool:
    """ "Time" may also be how long each row took. Shuffled stamps show when they are sorted."""
    if not naming.is_clock(name):
        return False
    known = np.unique(column[np.isfinite(column)])
    return bool(direction(column) or epoch_scale(known[0]) or looks_like_clock(known))


def _passes_for_clock(name: str, column: np.ndarray) -> bool:
    steps = np.diff(column)
    rises = len(steps) > 0 and bool(np.all(steps > 0))
    if len(column) <= TELLING_ROWS:
        return rises
    # Events come at random moments, where a temperature "T" climbs smoothly.
    if rises and naming.is_only(name, naming.TIME_HINT) and np.std(np.diff(steps)) > np.std(steps):
        return True
    return looks_like_clock(column) or looks_like_clock(column[::-1]) or _at_epoch(column)


def _at_epoch(column: np.ndarray) -> bool:
    """Whether the values could be whole dates that lie close together, in order."""
    ordered = len(column) >= TELLING_ROWS and np.all(np.diff(column) >= 0)
    return bool(epoch_scale(column[0]) and ordered and np.ptp(column) < 1e-4 * column[0])


def _is_part_of_date(name: str, column: np.ndarray) -> bool:
    """An "hour" or a "minute" that may start again, unlike "hours" or "minutes" elapsed."""
    known = column[np.isfinite(column)]
    called = naming.is_only(name, naming.CALENDAR)
    return called and not np.any(known % 1) and known.min() >= 0 and known.max() <= 60


def _is_counter(name: str, column: np.ndarray, *, first: bool) -> bool:
    """Whether a column numbers the rows. It may skip or wrap now and then."""
    called = naming.is_only(name, naming.COUNTER) or "counter" in naming.words(name)
    if not (called or first) or len(column) < (2 if called or not name else TELLING_ROWS):
        return False
    steps = np.diff(column)
    if called and np.all(steps > 0) and "year" in naming.words(name):
        return True
    return bool(np.mean(steps == 1) >= 0.8 and column[0] % 1 == 0)
