"""Samples that are already in memory."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .errors import InputError
from .limits import check_size
from .recording import Packing, Recording

# With no more columns than this, a wide array is more likely short than transposed.
FEW_CHANNELS = 32
TRANSPOSED = "Read the shape {shape} as [channel, time]."


class ArrayRecording(Recording):
    """An array [time, channel] of any real type. It is not copied."""

    def __init__(self, values: np.ndarray, channels: Sequence[str] | None = None) -> None:
        self._values = values
        self.n_samples, width = values.shape
        self.channels = tuple(channels or numbered(width))
        self.units = ("",) * width
        if not np.ma.isMaskedArray(values):
            self._packing = Packing.plain(values.dtype, width)

    def _read(self, start: int, stop: int) -> np.ndarray:
        return as_samples(self._values[start:stop])


def open_array(source: Any) -> Recording:
    values = as_table(source)
    rows, columns = values.shape
    if columns > max(rows, FEW_CHANNELS) and rows:
        raise InputError(
            f"The array has {rows:,} rows and {columns:,} columns, which looks like "
            "[channel, time]. It must be [time, channel]: pass its transpose (.T)."
        )
    if not columns:
        raise InputError("The array has no columns, and so holds no samples.")
    check_size("The array", rows, columns)
    return ArrayRecording(values)


def as_table(source: Any) -> np.ndarray:
    """Real numbers [time, channel] from anything that NumPy takes for one or two dimensions."""
    listed = isinstance(source, Sequence) and not isinstance(source, str | bytes)
    if not (listed or (hasattr(source, "__array__") and np.ndim(source))):
        raise InputError(
            f"Cannot read samples from a {type(source).__name__}. "
            "Give a path, an array [time, channel], a DataFrame, an MNE Raw or a Recording."
        )
    try:
        values = source if np.ma.isMaskedArray(source) else np.asarray(source)
        if values.dtype == object:
            values = values.astype(float)
    except (TypeError, ValueError) as error:
        raise InputError(
            "The samples must be numbers, in rows of one length, with NaN where one is missing."
        ) from error
    check_real("The array", values.dtype, values.shape)
    return values[:, None] if values.ndim == 1 else values


def check_real(name: object, dtype: np.dtype, shape: tuple[int, ...]) -> None:
    if dtype.kind not in "biuf":
        held = {"c": "complex numbers", "U": "text", "S": "text"}.get(dtype.kind, f"{dtype} values")
        raise InputError(f"{name} holds {held}. The samples must be real numbers.")
    if len(shape) not in (1, 2):
        raise InputError(f"{name} has the shape {shape}. It must be [time] or [time, channel].")


def as_samples(values: np.ndarray) -> np.ndarray:
    """A new float64 array, with NaN for whatever is masked or infinite."""
    samples = np.empty(values.shape)
    put_samples(values, samples)
    return samples


def put_samples(values: np.ndarray, samples: np.ndarray) -> None:
    """The same, into an array that exists."""
    with np.errstate(invalid="ignore", over="ignore"):
        samples[...] = values
    if values.dtype.kind == "f" and (infinite := np.isinf(samples)).any():
        samples[infinite] = np.nan
    if np.ma.isMaskedArray(values):
        samples[np.ma.getmaskarray(values)] = np.nan


def numeric_fields(dtype: np.dtype) -> tuple[str, ...]:
    """The numbers and times in a structured type. A field of three gives "acc[0]" to "acc[2]"."""
    return tuple(
        name + str(list(index)) * bool(index)
        for name in dtype.names or ()
        if dtype[name].base.kind in "biufMm"
        for index in np.ndindex(dtype[name].shape)
    )


def field_columns(rows: np.ndarray) -> list[np.ndarray]:
    """The column of each of the `numeric_fields`, for structured rows."""
    fields = (rows[name] for name in rows.dtype.names or ())
    return [
        column
        for field in fields
        if field.dtype.kind in "biufMm"
        for column in field.reshape(len(rows), -1).T
    ]


def stack_columns(columns: Sequence[np.ndarray]) -> np.ndarray:
    """Samples [time, channel] from columns of any types. Times become seconds, dates since 1970."""
    stacked = np.empty((len(columns), len(columns[0])))
    for row, column in zip(stacked, columns, strict=True):
        if column.dtype.kind == "M":
            column = column.astype("M8[us]") - np.datetime64(0, "s")
        row[:] = column / np.timedelta64(1, "s") if column.dtype.kind == "m" else column
    return as_samples(stacked.T)


def numbered(count: int) -> tuple[str, ...]:
    """Names for channels that have none: their positions."""
    return tuple(f"ch{position}" for position in range(count))


def distinct(names: Sequence[str]) -> tuple[str, ...]:
    """The names, with blank ones numbered and repeats marked: "T8-P8", "T8-P8 #2"."""
    taken: dict[str, None] = {}
    for name, fallback in zip(names, numbered(len(names)), strict=True):
        candidate, count = name or fallback, 1
        while candidate in taken:
            count += 1
            candidate = f"{name or fallback} #{count}"
        taken[candidate] = None
    return tuple(taken)
