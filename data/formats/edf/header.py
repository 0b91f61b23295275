"""The header of an EDF or BDF file: mended where writers stray, then parsed by edfio."""

import math
import re
import warnings
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import edfio

from mogpcpd.data.errors import InputError, listing, read_errors
from mogpcpd.data.limits import check_size

# Widths of each signal's label, transducer, unit, four limits, filter, samples and reserve.
_FIELDS = (16, 80, 8, 8, 8, 8, 8, 80, 8, 32)
_NUMBERS = (3, 4, 5, 6, 8)
_ANNOTATIONS = ("edf annotations", "bdf annotations")


@dataclass(frozen=True)
class Signal:
    name: str
    unit: str
    # Where its samples begin in a data record, and how many there are.
    first: int
    count: int
    scale: float
    offset: float


@dataclass(frozen=True)
class Header:
    path: Path
    format: str
    sample_bytes: int
    header_bytes: int
    record_bytes: int
    n_records: int
    record_seconds: float
    start_time: datetime | None
    signals: tuple[Signal, ...]
    annotations: tuple[Signal, ...]
    notes: tuple[str, ...]


def read_header(path: Path) -> Header:
    with read_errors(path), path.open("rb") as file:
        fixed = file.read(256)
        if len(fixed) < 256:
            raise _damaged(path, "it ends inside its header")
        count = _number(fixed[252:256])
        if not (count > 0 and count.is_integer()):
            raise _damaged(path, "its header gives no number of signals")
        check_size(path, 0, int(count))
        rest = file.read(256 * int(count))
        size = path.stat().st_size
    if len(rest) < 256 * count:
        raise _damaged(path, f"it ends inside the header of its {count:g} signals")
    mended = _mend(fixed, rest)
    try:
        # edfio loads BDF whole and maps EDF, and either grows with the file: it gets no records.
        parsed = edfio.read_edf(mended, header_encoding="latin-1")
        signals, notes = _signals(parsed)
    except (ValueError, ZeroDivisionError) as error:
        raise _damaged(path, "its header gives no number of samples for a signal") from error

    sample_bytes = 3 if fixed.startswith(b"\xff") or fixed[192:197] == b"24BIT" else 2
    record_bytes = sample_bytes * sum(signal.count for signal in signals)
    header_bytes = len(mended)
    padded = _number(fixed[184:192])
    if header_bytes < padded <= size and (size - padded) % record_bytes == 0:
        header_bytes = int(padded)
    n_records, spare = divmod(size - header_bytes, record_bytes)
    if not n_records:
        raise _damaged(path, "it holds no whole data record")
    if (claimed := _number(fixed[236:244])) != n_records:
        stated = f"gives {claimed:,.0f}" if claimed >= 0 else "does not count the"
        notes.append(f"The header {stated} data records. Read the {n_records:,} in the file.")
    if spare:
        notes.append("The last data record is cut short, and was left out.")

    ordinary = tuple(s for s in signals if s.count and s.name.lower() not in _ANNOTATIONS)
    seconds = _number(fixed[244:252])
    if ordinary and not seconds > 0:
        raise _damaged(path, "its header gives no duration for a data record")
    plus = re.match(rb"[EB]DF(\+[CD])", fixed[192:])
    return Header(
        path=path.absolute(),
        format=("BDF" if sample_bytes == 3 else "EDF") + (plus[1].decode() if plus else ""),
        sample_bytes=sample_bytes,
        header_bytes=header_bytes,
        record_bytes=record_bytes,
        n_records=n_records,
        record_seconds=seconds,
        start_time=_start_time(parsed),
        signals=ordinary,
        annotations=tuple(s for s in signals if s.name.lower() in _ANNOTATIONS),
        notes=tuple(notes),
    )


def decode(text: bytes) -> str:
    try:
        return text.decode()
    except UnicodeDecodeError:
        return text.decode("latin-1")


def _mend(fixed: bytes, rest: bytes) -> bytes:
    """The header of a plain EDF file with no records, whose every signal edfio will list."""
    count = len(rest) // 256
    rest, fields = rest.replace(b"\0", b" "), []
    for index, width in enumerate(_FIELDS):
        field, rest = rest[: width * count], rest[width * count :]
        cells = [field[at : at + width] for at in range(0, len(field), width)]
        if index == 0:
            cells = [cell.replace(b"DF Annotations", b"DF annotations") for cell in cells]
        if index in _NUMBERS:
            # Given a decimal comma, edfio returns raw integers and says nothing.
            cells = [re.sub(rb"(?<=\d)\.0* *$", b"", cell.replace(b",", b".")) for cell in cells]
        fields += [cell.ljust(width) for cell in cells]
    sizes = f"{256 * (count + 1):<8}{'':44}{0:<8}{1:<8}{count:<4}".encode()
    return b"0".ljust(8) + fixed[8:184].replace(b"\0", b" ") + sizes + b"".join(fields)


def _signals(parsed: edfio.Edf) -> tuple[list[Signal], list[str]]:
    signals, raw, first = [], [], 0
    for signal in parsed.signals:
        name, unit = (
            decode(text.encode("latin-1")).strip()
            for text in (signal.label, signal.physical_dimension)
        )
        count = signal.samples_per_data_record
        if count < 0:
            raise ValueError(count)
        try:
            (low, high), (bottom, top) = signal.physical_range, signal.digital_range
            scale = (high - low) / (top - bottom)
            offset = low - bottom * scale
        except (ValueError, ZeroDivisionError):
            scale = offset = math.nan
        if not (scale and math.isfinite(scale * 2**24 + offset)):
            unit, scale, offset = "", 1.0, 0.0
            raw += [] if name.lower() in _ANNOTATIONS else [name]
        signals.append(Signal(name, unit, first, count, scale, offset))
        first += count
    note = (
        f"The limits of {listing(raw, 12)} are equal or unreadable, and give no scale. "
        "Read the raw integers, with no unit."
    )
    return signals, [note] if raw else []


def _start_time(parsed: edfio.Edf) -> datetime | None:
    """None where the date is anonymized or unreadable."""
    with warnings.catch_warnings():
        # Of two dates that differ, edfio warns and rightly takes the one with a full year.
        warnings.simplefilter("ignore")
        try:
            return datetime.combine(parsed.startdate, parsed.starttime)
        except ValueError:
            pass
        try:
            # The short date field ends in "yy" after 2084.
            return datetime.combine(parsed.recording.startdate, parsed.starttime)
        except ValueError:
            return None


def _number(field: bytes) -> float:
    try:
        value = float(field.replace(b",", b".").replace(b"\0", b" "))
    except ValueError:
        return math.nan
    return value if math.isfinite(value) else math.nan


def _damaged(path: Path, cause: str) -> InputError:
    return InputError(f"{path} is a cut or damaged EDF file: {cause}. Copy or export it again.")
