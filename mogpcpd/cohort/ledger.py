"""The folder of a cohort's results, which remembers how each was made."""

import json
import os
from pathlib import Path
from typing import Any

from mogpcpd.data.atomic import atomic_write, write_errors
from mogpcpd.data.errors import InputError
from mogpcpd.data.formats.mne_io.names import side_files

from .members import LEDGER, Member
from .summary import SUMMARY
from .task import Outcome

VERSION = 1


class ResultFolder:
    """The ledger has a line for each result written. Of two for one result, the later holds."""

    def __init__(self, path: Path, options: dict[str, Any]) -> None:
        if path.exists() and not path.is_dir():
            raise InputError(
                f"{path} is a file, and a cohort needs a folder. Choose another --out."
            )
        self.path, self._options = path, json.loads(json.dumps(options))
        self._records = self._read_ledger()
        self._stamps: dict[Member, list[int] | None] = {}

    def holds(self, file: Path) -> bool:
        """Whether a run wrote this file, which is then no recording."""
        name = Path(os.path.relpath(file, self.path)).as_posix()
        return name in self._records or (name == SUMMARY and (self.path / LEDGER).exists())

    def has(self, member: Member) -> bool:
        return os.path.lexists(self.path / member.result)

    def is_done(self, member: Member) -> bool:
        """Whether its result is there, from the recording as it is now and with these options."""
        # The stamp is taken before the work, so a recording that changes meanwhile is done again.
        self._stamps[member] = stamp = _stamp(member.path)
        record = self._records.get(member.result, {})
        wanted = {"recording": member.name, "stamp": stamp, "options": self._options}
        return self.has(member) and wanted.items() <= record.items()

    def create(self) -> None:
        with write_errors(self.path):
            self.path.mkdir(parents=True, exist_ok=True)
            (self.path / LEDGER).touch()

    def add(self, member: Member, outcome: Outcome, *, overwrite: bool) -> None:
        """Old result out, record in, new result in: no crash leaves a result wrongly recorded."""
        target = self.path / member.result
        record = {
            "version": VERSION,
            "result": member.result,
            "recording": member.name,
            "stamp": self._stamps[member],
            "options": self._options,
            "facts": outcome.facts,
        }
        with write_errors(target):
            target.parent.mkdir(parents=True, exist_ok=True)
            if overwrite:
                target.unlink(missing_ok=True)
            elif self.has(member):
                raise InputError(f"{target} has appeared meanwhile. Replace it with --overwrite.")
            with (self.path / LEDGER).open("ab") as ledger:
                # The line end comes first, to close a line that a crash has cut short.
                ledger.write(b"\n" + json.dumps(record).encode())
                ledger.flush()
                os.fsync(ledger.fileno())
        with atomic_write(target, overwrite=False) as draft:
            draft.write_bytes(outcome.content)

    def rows(self) -> dict[str, dict[str, Any]]:
        """The summary's row for each result that is there, whichever run wrote it."""
        return {
            result: {"recording": record["recording"], "status": "done", "result": result}
            | record["facts"]
            for result, record in self._read_ledger().items()
            if (self.path / result).exists()
        }

    def _read_ledger(self) -> dict[str, dict[str, Any]]:
        ledger, records = self.path / LEDGER, {}
        for line in ledger.read_bytes().splitlines() if ledger.exists() else ():
            try:
                record = json.loads(line)
                newer = record["version"] > VERSION
            except (KeyError, TypeError, ValueError):
                continue
            if newer:
                raise InputError(
                    f"{self.path} was filled by a newer mogpcpd. Upgrade, or choose another --out."
                )
            records[record["result"]] = record
        return records


def _stamp(path: Path) -> list[int] | None:
    try:
        statuses = [file.stat() for file in (path, *side_files(path))]
    except OSError:
        return None
    return [number for status in statuses for number in (status.st_size, status.st_mtime_ns)]
