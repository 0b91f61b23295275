"""Tables of named columns, which follow the same rules as delimited text."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from mogpcpd.data.calendars import UNDATED
from mogpcpd.data.clocks.grid import MAX_OPENING_ROWS, OPENING_ROWS
from mogpcpd.data.clocks.timed import REVERSED, Timed
from mogpcpd.data.errors import InputError
from mogpcpd.data.recording import Recording
from mogpcpd.data.views import Columns, View

from .layout import Choice, choose_columns


def open_table(
    rows: Recording,
    rate: float | None,
    keep: Collection[str],
    *,
    dated: Collection[int] = (),
    elapsed: Collection[int] = (),
    zoned: Collection[int] = (),
    names: Sequence[str] = (),
    text: Mapping[str, Sequence[str]] | None = None,
) -> Recording:
    """The columns that are signals, placed by the column that is a clock.

    Columns in `dated` hold seconds since 1970, and those in `elapsed` seconds since any moment.
    Those in `zoned` gave their time zone.
    The rules go by `names`, if given, where "" marks a column whose own name was made up.
    `text` has the opening cells of the columns that hold no numbers.
    """
    if not rows.n_samples:
        return rows

    def choose(rows: Recording) -> Choice:
        size = OPENING_ROWS
        while True:
            choice = choose_columns(
                names or rows.channels,
                rows.read(0, size),
                dated=dated,
                elapsed=elapsed,
                zoned=zoned,
                rate=rate or rows.rate,
                keep=keep,
                titles=rows.channels,
                text=text,
            )
            if choice.settled or size >= min(rows.n_samples, MAX_OPENING_ROWS):
                return choice
            size *= 2

    try:
        choice = choose(rows)
        if choice.clock and choice.clock.descending:
            rows = _Reversed(rows)
            choice = choose(rows)
    except InputError as error:
        raise InputError(f"{rows.path}: {error}" if rows.path else str(error)) from None
    table: Recording = Columns(rows, choice.channels)
    table.rate, table.clock_start = choice.rate, choice.clock_start
    table.start_time, table.notes = choice.start_time, table.notes + choice.notes
    if not choice.keeps_dates:
        table._anchors = UNDATED
    if (clock := choice.clock) and clock.grid:
        table = Timed(table, Columns(rows, [clock.column]), clock)
    return table


class _Reversed(View):
    def __init__(self, base: Recording) -> None:
        super().__init__(base)
        self.notes += (REVERSED,)

    def _read(self, start: int, stop: int) -> np.ndarray:
        return self._base._read(self.n_samples - stop, self.n_samples - start)[::-1]

    def _read_columns(self, start: int, stop: int, columns: np.ndarray) -> np.ndarray:
        end = self.n_samples
        return self._base._read_columns(end - stop, end - start, columns)[::-1]
