"""Axivity's .cwa, from the AX3 and the AX6, as the Open Movement project specifies it."""

from pathlib import Path

import numpy as np

from mogpcpd.data.errors import InputError, read_errors
from mogpcpd.data.recording import Packing
from mogpcpd.data.source import Request, Source

from .pages import AXES, PagedRecording, damage_note, signed

HEADER_BYTES, BLOCK_BYTES, SAMPLE_BYTES = 1024, 512, 480
_BLOCK = np.dtype(
    {
        "names": ["magic", "fraction", "time", "scales", "rate", "layout", "offset", "count"],
        "formats": ["S2", "<u2", "<u4", "<u2", "u1", "u1", "<i2", "<u2"],
        "offsets": [0, 4, 14, 18, 24, 25, 26, 28],
        "itemsize": BLOCK_BYTES,
    }
)
# By the layout's code: the numbers in a sample, and its bytes.
_LAYOUTS = {0x30: (3, 4), 0x32: (3, 6), 0x62: (6, 12)}
_BATCH_BYTES = 2**23


def open_axivity(path: Path, request: Request) -> Source:
    return Source.of("Axivity CWA", AxivityRecording(path), usual=range(3))


class AxivityRecording(PagedRecording):
    def __init__(self, path: Path) -> None:
        numbers, heads, damaged = _sound_blocks(path)
        if not len(heads):
            cause = "is cut or damaged" if damaged else "holds no samples"
            raise InputError(f"{path} {cause}. Download it from the device again.")
        layout, code, scales = (int(heads[name][0]) for name in ("layout", "rate", "scales"))
        if layout not in _LAYOUTS:
            raise InputError(f"{path} packs its samples in an unknown way. Export it as CSV.")
        if (heads["layout"] != layout).any() or (heads["rate"] != code).any():
            raise InputError(f"{path} joins sessions of unlike settings. Export each as CSV.")
        self._width, self._size = _LAYOUTS[layout]
        self._numbers, self.notes = numbers, damage_note(damaged, "blocks")
        self.channels = (*AXES, *(f"gyro_{axis}" for axis in AXES))[: self._width]
        self.units = ("g",) * 3 + ("deg/s",) * (self._width - 3)
        # The bits above the light sensor's reading give the ranges of the other two.
        accelerometer = 2.0 ** -(8 + (scales >> 13))
        gyroscope = 8000 / 2 ** (scales >> 10 & 7 or 2) / 2**15
        scale = np.repeat([accelerometer, gyroscope], 3)[: self._width]
        self._packing = Packing(np.dtype("<i2"), scale, 0 * scale)
        rate = 3200 / 2 ** (15 - (code & 15))
        counts = np.minimum(heads["count"], SAMPLE_BYTES // self._size).astype(np.int64)
        super().__init__(path, _first_times(heads, rate), counts, rate)

    def _decode(self, first: int, last: int) -> np.ndarray:
        numbers = self._numbers[first:last]
        size = (numbers[-1] + 1 - numbers[0]) * BLOCK_BYTES
        data = self._bytes(HEADER_BYTES + numbers[0] * BLOCK_BYTES, size)
        blocks = np.frombuffer(data, np.uint8).reshape(-1, BLOCK_BYTES)
        rows = blocks[numbers - numbers[0], 30 : 30 + SAMPLE_BYTES].reshape(-1, self._size)
        filled = np.arange(SAMPLE_BYTES // self._size) < self._counts[first:last, None]
        rows = np.ascontiguousarray(rows if filled.all() else rows[filled.ravel()])
        if self._size == 4:
            # Ten bits an axis, and two of an exponent that they share.
            words = rows.view("<u4")[:, 0]
            exponents = (words >> 30).astype(np.int32)
            return np.column_stack([signed(words >> at, 10) << exponents for at in (0, 10, 20)])
        # The gyroscope comes first.
        return np.roll(rows.view("<i2"), 3, axis=1)


def _sound_blocks(path: Path) -> tuple[np.ndarray, np.ndarray, int]:
    """The numbers and heads of the blocks that hold samples, and a count of the damaged ones."""
    small = np.dtype([(name, _BLOCK[name]) for name in _BLOCK.names or ()])
    numbers, heads, done, damaged = [np.empty(0, np.int64)], [np.empty(0, small)], 0, 0
    with read_errors(path), path.open("rb") as file:
        damaged += len(file.read(HEADER_BYTES)) < HEADER_BYTES
        while data := file.read(_BATCH_BYTES):
            count, rest = divmod(len(data), BLOCK_BYTES)
            blocks: np.ndarray = np.frombuffer(data, _BLOCK, count)
            words = np.frombuffer(data, "<u2", count * BLOCK_BYTES // 2)
            sums = words.reshape(count, BLOCK_BYTES // 2).sum(axis=1, dtype=np.uint16)
            sound = (blocks["magic"] == b"AX") & (sums == 0)
            kept = np.flatnonzero(sound & (blocks["count"] > 0) & (blocks["time"] > 0))
            numbers.append(done + kept)
            heads.append(blocks[kept].astype(small))
            done, damaged = done + count, damaged + int((~sound).sum()) + bool(rest)
    return np.concatenate(numbers), np.concatenate(heads), damaged


def _first_times(heads: np.ndarray, rate: float) -> np.ndarray:
    """The time of each block's first sample, in seconds since 1970."""
    packed = heads["time"].astype(np.int64)
    year, month, day, hour, minute, second = (
        packed >> shift & (1 << bits) - 1
        for shift, bits in ((26, 6), (22, 4), (17, 5), (12, 5), (6, 6), (0, 6))
    )
    months = ((year + 30) * 12 + month - 1).astype("M8[M]").astype("M8[s]").astype(np.int64)
    seconds = months + ((day - 1) * 24 + hour) * 3600 + minute * 60 + second
    fraction = np.where(heads["fraction"] >> 15, (heads["fraction"] & 0x7FFF) / 2**15, 0)
    # The stamp is that of sample `offset`, which the device moved back to a whole second.
    return seconds + fraction - (heads["offset"] + np.floor(fraction * rate)) / rate
