"""GENEActiv's .bin: text, with a line of hexadecimal samples on each page."""

import re
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from mogpcpd.data.errors import InputError, damage_errors, read_errors
from mogpcpd.data.recording import Packing
from mogpcpd.data.source import Request, Source

from .pages import AXES, PagedRecording, damage_note, twelve_bits

# Three axes of twelve bits, and twelve more for the light and the button.
SAMPLE_DIGITS = 12
PAGE_SAMPLES = 300
_PAGE = b"Recorded Data"
_PAGE_HEAD = re.compile(
    rb"Page Time:(\d+)-(\d+)-(\d+) (\d+):(\d+):(\d+):(\d+)\s.{0,400}?Measurement Frequency:\S*\s+",
    re.DOTALL,
)
_BATCH_BYTES = 2**23


def open_geneactiv(path: Path, request: Request) -> Source:
    return Source.of("GENEActiv", GeneactivRecording(path))


class GeneactivRecording(PagedRecording):
    channels, units = AXES, ("g",) * 3

    def __init__(self, path: Path) -> None:
        with read_errors(path):
            pieces = _pieces(path)
            _, header = next(pieces)
            with damage_errors(path, "GENEActiv"):
                rate = _number(header, "Measurement Frequency")
                scale = np.array([100 / _number(header, f"{axis} gain") for axis in AXES])
                offset = np.array([_number(header, f"{axis} offset") for axis in AXES])
            pages = [_read_page(*piece) for piece in pieces]
        self._packing = Packing(np.dtype("<i2"), scale, -offset * scale / 100)
        sound = np.array([page for page in pages if page]).reshape(-1, 3)
        self._offsets, counts = sound[:, 1:].T.astype(np.int64)
        self.notes = damage_note(pages.count(None), "pages")
        if len(counts) and counts[-1] < PAGE_SAMPLES:
            self.notes += ("The last page is cut short. Its whole samples were read.",)
        super().__init__(path, sound[:, 0], counts, rate)

    def _decode(self, first: int, last: int) -> np.ndarray:
        starts = self._offsets[first:last] - self._offsets[first]
        stops = starts + SAMPLE_DIGITS * self._counts[first:last]
        data = self._bytes(self._offsets[first], stops[-1])
        digits = b"".join(data[start:stop] for start, stop in zip(starts, stops, strict=True))
        try:
            packed = np.frombuffer(bytes.fromhex(digits.decode()), np.uint8)
        except ValueError:
            raise InputError(f"{self.path} has changed since it was opened.") from None
        return twelve_bits(packed.reshape(-1, SAMPLE_DIGITS // 2))[:, :3]


def _pieces(path: Path) -> Iterator[tuple[int, bytes]]:
    """The header and then each page, with its place in the file."""
    held, offset = b"", 0
    with path.open("rb") as file:
        while data := file.read(_BATCH_BYTES):
            *whole, held = (held + data).split(_PAGE)
            for piece in whole:
                yield offset, piece
                offset += len(piece) + len(_PAGE)
            if len(held) > _BATCH_BYTES:
                raise InputError(f"{path} is a damaged GENEActiv file. Extract it again.")
    yield offset, held


def _read_page(offset: int, page: bytes) -> tuple[float, int, int] | None:
    """Its time in seconds since 1970, where its samples begin, and their number."""
    if not (head := _PAGE_HEAD.search(page)):
        return None
    year, month, day, hour, minute, second, milliseconds = map(int, head.groups())
    digits = page[head.end() :].rstrip()
    try:
        time = datetime(year, month, day, hour, minute, second, tzinfo=UTC).timestamp()
    except (OverflowError, ValueError):
        return None
    if len(digits) < SAMPLE_DIGITS or digits.translate(None, b"0123456789ABCDEFabcdef"):
        return None
    return time + milliseconds / 1000, offset + head.end(), len(digits) // SAMPLE_DIGITS


def _number(header: bytes, key: str) -> float:
    # The program that extracts the file writes the decimal mark of its computer.
    return float(re.findall(rf"{key}: *(-?[\d.,]+)".encode(), header)[0].replace(b",", b"."))
