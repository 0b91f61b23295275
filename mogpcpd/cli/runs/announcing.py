"""Printing each change or event at the moment it is declared."""

import os
import stat
import sys
from collections.abc import Sequence

from mogpcpd.change import Change
from mogpcpd.data import Recording
from mogpcpd.event import Event
from mogpcpd.result import dated
from mogpcpd.tables.formats import format_table

_TAIL_BYTES = 2**22
_SHOW_ONGOING = ("jsonl", "table")
"""The other formats have a row for each event, as they do in a file, so they wait for its end."""


class Announcer:
    """Prints a flushed line for each finding. `after` is where a checkpoint's run left off."""

    def __init__(
        self, kind: str, format: str, recording: Recording, *, after: int | None = None
    ) -> None:
        self.kind, self.format, self.last = kind, format, -1 if after is None else after
        self._recording = recording
        self._printed = set() if after is None else _lines_in_output_file()
        self._print(format_table(kind, [], format, recording=recording))

    def announce(self, found: Sequence[Change | Event]) -> bool:
        """Print those that are new, and say whether there were any."""
        new = [item for item in found if _place(item) > self.last]
        if self.format not in _SHOW_ONGOING:
            new = [item for item in new if not (isinstance(item, Event) and item.ongoing)]
        if new:
            recording = self._recording
            rows = [dated(item, recording) for item in new]
            self._print(
                format_table(self.kind, rows, self.format, recording=recording, header=False)
            )
            self.last = _place(new[-1])
        return bool(new)

    def _print(self, text: str) -> None:
        lines = text.splitlines(keepends=True)
        sys.stdout.write("".join(line for line in lines if line not in self._printed))
        sys.stdout.flush()


def _place(item: Change | Event) -> int:
    """A number that grows from each announcement to the next."""
    if isinstance(item, Change):
        return item.index
    end = 0 if item.ongoing else item.onset + item.duration
    return 2 * round(1000 * max(item.declared_time or 0, end)) + (not item.ongoing)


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
