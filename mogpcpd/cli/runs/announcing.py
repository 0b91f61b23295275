"""Printing each change at the moment it is declared."""

import os
import stat
import sys
from collections.abc import Sequence

from mogpcpd.change import Change
from mogpcpd.tables.formats import format_table

_TAIL_BYTES = 2**22


class Announcer:
    """Prints a flushed line for each change. `after` is where a checkpoint's run left off."""

    def __init__(self, format: str, *, after: int | None = None) -> None:
        self.format, self.last = format, -1 if after is None else after
        self._printed = set() if after is None else _lines_in_output_file()
        self._print(format_table("changes", [], format))

    def announce(self, changes: Sequence[Change]) -> bool:
        """Print those that are new, and say whether there were any."""
        new = [change for change in changes if change.index > self.last]
        if new:
            self._print(format_table("changes", new, self.format, header=False))
            self.last = new[-1].index
        return bool(new)

    def _print(self, text: str) -> None:
        lines = text.splitlines(keepends=True)
        sys.stdout.write("".join(line for line in lines if line not in self._printed))
        sys.stdout.flush()


def _lines_in_output_file() -> set[str]:
    """The last lines of the file that standard output appends to, if it is a file.

    A run can die between printing a change and recording that it did. Only the output knows.
    """
    try:
        descriptor = sys.stdout.fileno()
        status = os.fstat(descriptor)
        if not stat.S_ISREG(status.st_mode):
            return set()
        with open(f"/proc/self/fd/{descriptor}", "rb") as output:
            output.seek(max(status.st_size - _TAIL_BYTES, 0))
            return set(output.read().decode(errors="replace").splitlines(keepends=True))
    except OSError:
        return set()
