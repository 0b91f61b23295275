"""ActiGraph's .gt3x, as its maker specifies it: a zip archive of info.txt and a log of records."""

import re
import shutil
import struct
import tempfile
import weakref
import zipfile
from array import array
from pathlib import Path
from typing import IO, Any

import numpy as np

from mogpcpd.data.errors import InputError, damage_errors, read_errors
from mogpcpd.data.limits import check_expansion, checked_rate
from mogpcpd.data.recording import Packing
from mogpcpd.data.source import Request, Source

from .pages import AXES, PagedRecording, damage_note, twelve_bits

# Five months at 100 Hz.
MAX_LOG_BYTES = 2**33
# The records that hold a second of samples: 12 bits in the order y, x, z, or 16 in x, y, z.
PACKED, PLAIN = 0x00, 0x1A
_BITS = {PACKED: 36, PLAIN: 48}
# A separator, the type, the time and the size of what follows. A checksum ends the record.
_HEAD = struct.Struct("<BBIH")
_SEPARATOR = 0x1E
# Steps in one g, by the start of the serial number, for files that do not state them.
_STEPS = {"NEO": 341, "CLE": 341, "MRA": 341, "MOS": 256, "TAS": 256}
# .NET counts tenths of a microsecond from the year 1.
_TICKS_TO_1970 = 621_355_968 * 10**9
_BATCH_BYTES = 2**23


def open_actigraph(path: Path, request: Request) -> Source:
    return Source.of("ActiGraph GT3X", ActigraphRecording(path))


class ActigraphRecording(PagedRecording):
    """The log is unpacked to a nameless temporary file, since an archive cannot be read at will."""

    channels, units = AXES, ("g",) * 3
    _log: IO[bytes] | None = None

    def __init__(self, path: Path) -> None:
        self.path = path.absolute()
        with damage_errors(path, "ActiGraph"), zipfile.ZipFile(path) as archive:
            with archive.open("info.txt") as file:
                text = file.read(2**16).decode(errors="replace")
            info = {key.strip(): value.strip() for key, value in re.findall(r"(.*?):(.*)", text)}
            rate = checked_rate(info["Sample Rate"], f"The rate in {path}")
            stated = info.get("Acceleration Scale", "").replace(",", ".")
            steps = float(stated or 0) or _STEPS.get(info.get("Serial Number", "")[:3])
            # Up to firmware 2.5 there were no records, only samples from the start date on.
            self._member = "log.bin" if "log.bin" in archive.namelist() else "activity.bin"
            size = archive.getinfo(self._member).file_size
            start = (int(info.get("Start Date") or 0) - _TICKS_TO_1970) / 1e7
        check_expansion(path, path.stat().st_size, size, MAX_LOG_BYTES)
        if not steps:
            raise InputError(f"{path} does not state its scale. Export it as CSV.")
        self._packing = Packing(np.dtype("<i2"), np.full(3, 1 / steps), np.zeros(3))
        if self._member == "log.bin":
            times, self._offsets, counts = self._find_records()
        else:
            # An even number of samples ends on a whole byte.
            self._type, total, page = PACKED, size * 8 // 36, 2 * round(rate + 1)
            firsts = np.arange(0, total, page)
            times, self._offsets = start + firsts / rate, firsts * 36 // 8
            counts = np.minimum(total - firsts, page)
        super().__init__(path, times, counts, rate)

    def _find_records(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The time of each record of samples, where its samples begin, and their number."""
        log, found, damaged = self._unpacked(), array("q"), 0
        held, offset = b"", 0
        log.seek(0)
        while more := log.read(_BATCH_BYTES):
            held += more
            done, faults = _walk(held, offset, found)
            held, offset, damaged = held[done:], offset + done, damaged + faults
        self.notes = damage_note(damaged + bool(held.strip(b"\0")), "records")
        types, times, offsets, sizes = np.frombuffer(found, np.int64).reshape(-1, 4).T
        if not len(types) or (types != types[0]).any():
            raise InputError(
                f"{self.path} holds no raw acceleration in a form that ActiGraph has published. "
                "Export it as CSV with ActiLife."
            )
        self._type = int(types[0])
        return times.astype(float), offsets.copy(), sizes * 8 // _BITS[self._type]

    def _decode(self, first: int, last: int) -> np.ndarray:
        counts, starts = self._counts[first:last], self._offsets[first:last] - self._offsets[first]
        # Whole pairs of samples are decoded, of which the second may be padding.
        rows = int(counts.max() + 1) // 2 * 2
        size, log = rows * _BITS[self._type] // 8, self._unpacked()
        log.seek(self._offsets[first])
        data = np.frombuffer(log.read(starts[-1] + size).ljust(starts[-1] + size), np.uint8)
        pages = np.lib.stride_tricks.sliding_window_view(data, size)[starts]
        numbers = pages.view("<i2") if self._type == PLAIN else twelve_bits(pages)
        samples = numbers.reshape(-1, 3)
        if (counts < rows).any():
            samples = samples[(np.arange(rows) < counts[:, None]).ravel()]
        return samples if self._type == PLAIN else samples[:, [1, 0, 2]]

    def _unpacked(self) -> IO[bytes]:
        if self._log is None:
            log = tempfile.TemporaryFile()  # noqa: SIM115 (it lives as long as the recording)
            weakref.finalize(self, log.close)
            with (
                damage_errors(self.path, "ActiGraph"),
                read_errors(self.path),
                zipfile.ZipFile(self.path) as archive,
                archive.open(self._member) as member,
            ):
                shutil.copyfileobj(member, log, _BATCH_BYTES)
            self._log = log
        return self._log

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_log": None}


def _walk(data: bytes, offset: int, found: array) -> tuple[int, int]:
    """Add the type, time, place and size of each whole record of samples to `found`.

    Gives the bytes that were used, and the number of damaged stretches among them.
    """
    # The running XOR tells each record's checksum from its two ends.
    parity = b"\0" + np.bitwise_xor.accumulate(np.frombuffer(data, np.uint8)).tobytes()
    at, faults, lost = 0, 0, False
    while at + _HEAD.size < len(data):
        separator, kind, time, size = _HEAD.unpack_from(data, at)
        end = at + _HEAD.size + size + 1
        if separator == _SEPARATOR and end > len(data):
            if not lost:
                break
        elif separator == _SEPARATOR and parity[at] ^ parity[end] == 0xFF:
            # A record of one byte marks a connection by USB.
            if kind in _BITS and size * 8 >= _BITS[kind]:
                found.extend((kind, time, offset + at + _HEAD.size, size))
            at, lost = end, False
            continue
        following = data.find(_SEPARATOR, at + 1) % (len(data) + 1)
        # Zeros between records are padding.
        if not lost and data[at:following].strip(b"\0"):
            faults, lost = faults + 1, True
        at = following
    return at, faults
