"""Tables of named columns, which follow the same rules as delimited text."""

from collections.abc import Collection

import numpy as np

from .columns import choose_columns
from .errors import InputError
from .recording import Recording
from .timed import OPENING_ROWS, Timed
from .views import Columns


def open_table(
    rows: Recording,
    rate: float | None,
    keep: Collection[str],
    *,
    dated: Collection[int] = (),
    elapsed: Collection[int] = (),
) -> Recording:
    """The columns that are signals, placed by the column that is a clock.

    Columns in `dated` hold seconds since 1970, and those in `elapsed` seconds since any moment.
    """
    if not rows.n_samples:
        return rows
    opening = rows.read(0, OPENING_ROWS)
    try:
        choice = choose_columns(
            rows.channels, opening, dated=dated, elapsed=elapsed, rate=rate or rows.rate, keep=keep
        )
    except InputError as error:
        raise InputError(f"{rows.path}: {error}" if rows.path else str(error)) from None
    table: Recording = Columns(rows, choice.channels)
    table.rate, table.clock_start = choice.rate, choice.clock_start
    table.start_time, table.notes = choice.start_time, table.notes + choice.notes
    if (clock := choice.clock) and clock.grid:
        column = np.array([clock.column])
        table = Timed(
            table, lambda a, b: clock.seconds(rows._read_columns(a, b, column)[:, 0]), clock.grid
        )
    return table
