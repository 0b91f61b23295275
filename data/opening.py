"""One way into every source of samples."""

import os
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from .arrays import numbered, open_array
from .channels.choice import Channels, as_list, choose, part_read, table_source
from .errors import InputError, listing
from .formats.bids import with_channel_table
from .formats.sniff import sniff
from .limits import checked_rate
from .recording import Recording
from .source import Source
from .views import at_rate

_ALREADY_OPEN = "recording"
_OPENING_ROWS = 64


def open_recording(
    source: Any,
    channels: Channels = None,
    dataset: str | None = None,
    rate: float | None = None,
    *,
    exclude: Channels = None,
    montage: str | None = None,
) -> Recording:
    """Open a path, an array [time, channel], a DataFrame or a Recording, to read on demand.

    `channels` and `exclude` take names, or positions from 0. With no `channels`, a file of mixed
    kinds or rates gives its EEG. `dataset` picks one of several in an HDF5 file. `rate`, in Hz,
    supplies or replaces the source's own. `montage` is "bipolar" or "average". Whatever was chosen
    or mended is listed in the recording's `notes`.

    >>> recording = open_recording(np.zeros((500, 3)), channels=[0, 2], rate=100)
    >>> recording.channels, recording.read(0, 10).shape
    (('ch0', 'ch2'), (10, 2))
    """
    # An iterator of names would be spent by its first use.
    channels = None if channels is None else as_list(channels)
    opened = open_source(source, dataset, rate, channels)
    try:
        return choose_checked(opened, channels, exclude, montage)
    except BaseException:
        opened.close()
        raise


def choose_checked(
    source: Source, channels: Channels, exclude: Channels, montage: str | None
) -> Recording:
    recording = choose(source, channels, exclude, montage)
    if source.format == _ALREADY_OPEN:
        return recording
    check_has_values(recording, source)
    if channels is None and _opens_with_clock(recording):
        recording.notes += (
            "The channel ch0 rises like a clock, but has no name, and is read as a signal. "
            "If it is one, use --exclude 0 and --rate.",
        )
    return recording


def _opens_with_clock(recording: Recording) -> bool:
    if recording.channels[:2] != numbered(2) or recording.n_samples < _OPENING_ROWS:
        return False
    with np.errstate(over="ignore", invalid="ignore"):
        steps = np.diff(recording.read(0, _OPENING_ROWS)[:, 0])
        return bool((steps > 0).all() and steps.std() < steps.mean() / 2)


def open_source(
    source: Any, dataset: str | None = None, rate: float | None = None, channels: Channels = None
) -> Source:
    """Every channel of a source, and any other column of a table that `channels` names."""
    keep = [name for name in as_list(channels) if isinstance(name, str)]
    rate = None if rate is None else checked_rate(rate)
    path = Path(source).expanduser() if isinstance(source, str | os.PathLike) else None
    format = sniff(path) if path else None
    if dataset is not None and format != "hdf5":
        raise InputError(f"Only HDF5 files have datasets, and {path or 'the source'} is not one.")
    opened = (
        _open_file(path, format, dataset, rate, keep) if path else _open_object(source, rate, keep)
    )
    opened = with_channel_table(opened, path) if path else opened
    # With mixed rates the given one is that of the channels read, and the others keep in step.
    own = part_read(opened, channels).rate
    parts = (
        at_rate(part, rate * (part.rate / own) if rate and own and part.rate else rate)
        for part in opened.parts
    )
    return replace(opened, parts=tuple(parts))


def check_has_values(recording: Recording, source: Source) -> None:
    """Refuse a recording with no value. This stops at the first one, so it is nearly free."""
    if source.growing:
        return
    name = recording.path or f"The {source.format}"
    if not recording.n_samples:
        raise InputError(f"{name} holds no samples. Check how it was recorded or saved.")
    if np.isnan(recording.read(0, 16)).all() and all(
        np.isnan(chunk).all() for chunk in recording.chunks()
    ):
        raise InputError(
            f"{name} has no values: every sample of {listing(recording.channels, 6)} is missing. "
            "Choose other channels, or check how it was saved."
        )


def _open_file(
    path: Path, format: str | None, dataset: str | None, rate: float | None, keep: list[str]
) -> Source:
    # Readers are imported late, since each brings a heavy library.
    if format == "edf":
        from .formats.edf.reader import open_edf

        return open_edf(path)
    if format == "hdf5":
        from .formats.hdf5.reader import open_hdf5

        return open_hdf5(path, dataset, rate, keep)
    if format == "npy":
        from .formats.npy import open_npy

        return table_source("NumPy file", open_npy(path, rate, keep))
    from .formats.text import open_text

    return table_source("delimited text", open_text(path, rate=rate, keep=keep))


def _open_object(source: Any, rate: float | None, keep: list[str]) -> Source:
    if isinstance(source, Recording):
        return Source.of(_ALREADY_OPEN, source)
    pandas = sys.modules.get("pandas")
    named = isinstance(source, np.ndarray) and source.dtype.names
    if named or (pandas and isinstance(source, pandas.DataFrame | pandas.Series)):
        from .formats.frames import open_frame

        return table_source("table", open_frame(source, rate, keep))
    return Source.of("array", open_array(source))
