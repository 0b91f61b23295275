"""Read no more lines than it takes to understand the table."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import chain

from mogpcpd.data.clocks.grid import OPENING_ROWS
from mogpcpd.data.errors import InputError
from mogpcpd.data.formats.bids import Sidecar

from .layout import Layout, make_layout
from .lines import Block
from .table import Table, find_table, rows_of

FIRST_LINES = 32
LEAST_ROWS = 24
MAX_PREAMBLE_LINES = 4096
MAX_OPENING_CHARACTERS = 2**24
_CODE_PAGE = (
    "The text is not UTF-8, and was read as Windows-1252. If names look wrong, save it as UTF-8."
)


def read_opening(
    blocks: Iterator[Block],
    *,
    rate: float | None,
    keep: Collection[str],
    spare: bool,
    sidecar: Sidecar | None,
) -> tuple[Layout, Iterator[Block]]:
    """The layout, and all the blocks again.

    It is tried on 32 lines, then 64, and so on, so it cannot depend on how the bytes arrive.
    """
    seen: list[Block] = []
    lines: list[str] = []
    size, table, found = FIRST_LINES, None, False
    while True:
        while len(lines) < size and (block := next(blocks, None)):
            seen.append(block)
            lines += block.lines
        opening = lines[:size]
        last = len(lines) < size or sum(map(len, opening)) > MAX_OPENING_CHARACTERS
        if table and found and len(table.rows) >= OPENING_ROWS:
            table = replace(table, rows=rows_of(table, opening))
        else:
            table = find_table(opening)
        last |= size >= MAX_PREAMBLE_LINES and not found
        found = table is not None and (last or _is_sure(table, opening))
        if table and found:
            layout = make_layout(opening, table, rate=rate, keep=keep, spare=spare, sidecar=sidecar)
            if layout.settled or last:
                if any(block.guessed for block in seen) and not "".join(layout.channels).isascii():
                    layout = replace(layout, notes=(*layout.notes, _CODE_PAGE))
                return layout, _again(seen, blocks)
        elif last:
            raise _no_table(opening)
        # The next try has a full opening of rows, however many lines stand above them.
        lacking = OPENING_ROWS - len(table.rows) if table else 0
        size += min(size, max(lacking, FIRST_LINES)) if lacking > 0 else size


def _is_sure(table: Table, lines: list[str]) -> bool:
    """Whether there are enough rows, and they are not a device's settings or summaries."""
    # A report in several sections may have short tables before that of its samples.
    if sum(not line.strip(' \t,;"') for line in lines[: table.first_line - 1]) > 2:
        return len(table.rows) >= OPENING_ROWS
    keys = [cells[0] for cells in table.rows]
    settings = table.kinds[0] is None and len(table.kinds) <= 3 and len(set(keys)) > len(keys) / 8
    return len(table.rows) >= (OPENING_ROWS // 2 if settings else LEAST_ROWS)


def _again(seen: list[Block], rest: Iterator[Block]) -> Iterator[Block]:
    return chain((seen.pop(0) for _ in range(len(seen))), rest)


def _no_table(lines: list[str]) -> InputError:
    text = "".join(lines)[:10_000].strip()
    if not text:
        return InputError("It is empty. Check that the export or recording finished.")
    if sum(not c.isprintable() and not c.isspace() for c in text) > len(text) / 20:
        return InputError(
            "It is not text, nor another known format. Export it as CSV, EDF or HDF5."
        )
    return InputError(
        f"No rows of numbers were found in lines 1 to {len(lines):,}. A table needs a line for "
        "each moment, with commas, semicolons, tabs or spaces between its numbers."
    )
