"""Simulated days of a wrist's accelerometer, in the files of three makers' devices."""

import struct
import zipfile
from collections.abc import Callable, Iterable, Iterator
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import NamedTuple

import numpy as np

from mogpcpd.data.recording import Label

START = datetime(2024, 5, 14, 9)
STEPS = 256
"""In one g."""

Pieces = Iterable[tuple[float, np.ndarray]]
"""Runs of samples [time, axis] in STEPS, each with the seconds from START to its first."""
# In g: the jitter of each activity, and the swing of its steps.
_SIZES = {"sleep": (0, 0), "rest": (0.01, 0), "chores": (0.08, 0), "walk": (0.05, 0.4)}


class Hour(NamedTuple):
    piece: tuple[float, np.ndarray]
    labels: list[Label]
    """Its bouts, in seconds from START. A device on a table has none."""


def simulate_days(
    hours: int, rate: int = 100, *, off: Iterable[int] = (), seed: int = 0
) -> Iterator[tuple[float, np.ndarray]]:
    """The pieces of `simulate_hours`, without their labels."""
    return (hour.piece for hour in simulate_hours(hours, rate, off=off, seed=seed))


def simulate_hours(
    hours: int, rate: int = 100, *, off: Iterable[int] = (), seed: int = 0, bouts: int = 8
) -> Iterator[Hour]:
    """Sleep from 23:00 to 07:00, and else this many `bouts` an hour of rest, chores and walks.

    In the hours that `off` lists, the device lies on a table.
    """
    random, off = np.random.default_rng(seed), set(off)
    times = np.arange(3600 * rate)[:, None] / rate
    for hour in range(hours):
        asleep = not 7 <= (START.hour + hour) % 24 < 23
        samples, labels = random.normal(0, 0.005, (len(times), 3)), []
        cuts = np.sort(random.integers(0, 3600, 2 if asleep else bouts - 1)) * rate
        for bout, own in zip(np.split(samples, cuts), np.split(times, cuts), strict=True):
            if hour in off:
                bout += [0, 0, 1]
                continue
            posture = random.normal(size=3)
            name = "sleep" if asleep else str(random.choice(["rest", "chores", "walk"]))
            jitter, swing = _SIZES[name]
            bout += posture / np.linalg.norm(posture) + jitter * random.normal(size=bout.shape)
            bout += swing * np.sin(2 * np.pi * random.uniform(1.6, 2) * own + [0, 1, 2])
            if len(own):
                labels.append(Label(3600.0 * hour + own[0, 0], len(own) / rate, name))
        yield Hour((3600.0 * hour, np.rint(samples * STEPS).astype(np.int16)), labels)


def _pages(pieces: Pieces, rate: float, size: int) -> Iterator[tuple[datetime, np.ndarray]]:
    for seconds, samples in pieces:
        for first in range(0, len(samples), size):
            yield START + timedelta(seconds=seconds + first / rate), samples[first : first + size]


def write_cwa(path: Path, pieces: Pieces, rate: float = 100, *, packed: bool = False) -> Path:
    """As an AX3 does, or with six columns an AX6. `rate` may be a little off a nominal one."""
    code = 15 - round(np.log2(3200 / rate))
    nominal = 3200 / 2 ** (15 - code)
    with path.open("wb") as file:
        file.write(struct.pack("<2sH32xB", b"MD", 1020, code).ljust(1024))
        for seconds, whole in pieces:
            layout = whole.shape[1] << 4 | 2 * (not packed)
            size = 120 if packed else 240 // whole.shape[1]
            for time, samples in _pages([(seconds, whole)], rate, size):
                fields = (time.year - 2000, time.month, time.day, time.hour, time.minute)
                stamp = sum(f << at for f, at in zip(fields, (26, 22, 17, 12, 6), strict=True))
                fraction = time.microsecond * 2**15 // 10**6
                head = (b"AX", 508, 0x8000 | fraction, stamp | time.second, 2 << 10, code, layout)
                offset = -int(fraction / 2**15 * nominal)
                block = struct.pack("<2sHH8xIH4xBBhH", *head, offset, len(samples))
                block = (block + _cwa_samples(samples, packed)).ljust(510, b"\0")
                file.write(
                    block + struct.pack("<H", -int(np.frombuffer(block, "<u2").sum()) % 2**16)
                )
    return path


def _cwa_samples(samples: np.ndarray, packed: bool) -> bytes:
    if not packed:
        return np.roll(samples, 3, axis=1).astype("<i2").tobytes()
    exponents = np.digitize(np.maximum(samples, ~samples).max(axis=1), [512, 1024, 2048])
    words = (samples >> exponents[:, None] & 0x3FF) << [0, 10, 20]
    return (words.sum(axis=1) | exponents << 30).astype("<u4").tobytes()


def _twelve_bits(values: np.ndarray) -> bytes:
    bits = values.reshape(-1, 1) >> np.arange(11, -1, -1, dtype=np.int16) & 1
    return np.packbits(bits.astype(np.uint8)).tobytes()


def write_gt3x(path: Path, pieces: Pieces, rate: int = 100, *, layout: str = "plain") -> Path:
    """`layout` is "plain" as on a Link, "packed" as on a wGT3X, or "old" with no records."""
    ticks = (START - datetime(1, 1, 1)) // timedelta(microseconds=1) * 10
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        info = f"Serial Number: MOS2SIMULATED\r\nSample Rate: {rate}\r\nStart Date: {ticks}\r\n"
        archive.writestr("info.txt", f"{info}Subject Name: Simulated Subject\r\n")
        with archive.open("activity.bin" if layout == "old" else "log.bin", "w") as log:
            for time, samples in _pages(pieces, rate, 2 * rate if layout == "old" else rate):
                plain = layout == "plain"
                body = (
                    samples.astype("<i2").tobytes()
                    if plain
                    else _twelve_bits(samples[:, [1, 0, 2]])
                )
                if layout != "old":
                    seconds = round(time.replace(tzinfo=UTC).timestamp())
                    body = struct.pack("<BBIH", 0x1E, 0x1A * plain, seconds, len(body)) + body
                    body += bytes([~np.bitwise_xor.reduce(np.frombuffer(body, np.uint8))])
                log.write(body)
    return path


def write_geneactiv(path: Path, pieces: Pieces, rate: float = 100) -> Path:
    header = ["Device Identity", "Device Unique Serial Code:000000", "", "Configuration Info"]
    header += [f"Measurement Frequency:{rate:.1f} Hz", "", "Subject Info"]
    header += ["Subject Code:Simulated Subject", "", "Calibration Data"]
    header += [f"{axis} {item}" for axis in "xyz" for item in (f"gain:{100 * STEPS}", "offset:0")]
    with path.open("w", newline="\r\n") as file:
        file.write("\n".join([*header, "", ""]))
        for number, (time, samples) in enumerate(_pages(pieces, rate, 300)):
            digits = _twelve_bits(np.pad(samples, [(0, 0), (0, 1)])).hex().upper()
            file.write(
                f"Recorded Data\nDevice Unique Serial Code:000000\nSequence Number:{number}\n"
                f"Page Time:{time:%Y-%m-%d %H:%M:%S}:{time.microsecond // 1000:03}\nUnassigned:\n"
                "Temperature:25.0\nBattery voltage:4.1\nDevice Status:Recording\n"
                f"Measurement Frequency:{rate:.1f}\n{digits}\n"
            )
    return path


WRITERS: dict[str, Callable[..., Path]] = {
    ".cwa": write_cwa,
    ".gt3x": write_gt3x,
    ".bin": write_geneactiv,
}
