"""One way into every source of samples."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from .arrays import numbered
from .channels.choice import Channels, as_list, choose, part_read
from .errors import InputError, listing
from .formats.idle_sleep import without_idle_sleep
from .formats.objects import open_object
from .formats.readers import no_datasets, open_file
from .limits import checked_rate
from .recording import Recording
from .source import Request, Source
from .views import at_rate

_ALREADY_OPEN = "recording"
_OPENING_ROWS = 64
# The formats to which any device's rows are exported. Text looks for idle sleep by itself.
_EXPORTS = ("array", "table", "Parquet", "NumPy", "MATLAB", "pandas", "HDF5 dataset", "HDF5 group")


def open_recording(
    source: Any,
    channels: Channels = None,
    dataset: str | None = None,
    rate: float | None = None,
    *,
    exclude: Channels = None,
    montage: str | None = None,
) -> Recording:
    """Open a path, an array [time, channel], a table, an MNE Raw or a Recording, to read on demand.

    A table is one of pandas, polars or xarray. `channels` and `exclude` take names, or positions
    from 0. With no `channels`, a file of mixed kinds or rates gives its EEG. `dataset` picks an
    HDF5 dataset, a MATLAB variable or a sheet. `rate`, in Hz, supplies or replaces the source's
    own. `montage` is "bipolar" or "average". What was chosen or mended is listed in its `notes`.

    >>> recording = open_recording(np.zeros((500, 3)), channels=[0, 2], rate=100)
    >>> recording.channels, recording.read(0, 10).shape
    (('ch0', 'ch2'), (10, 2))
    """
    # An iterator of names would be spent by its first use.
    channels = None if channels is None else as_list(channels)
    exclude = None if exclude is None else as_list(exclude)
    opened = open_source(source, dataset, rate, channels)
    try:
        recording = choose_checked(opened, channels, exclude, montage)
    except BaseException:
        opened.close()
        raise
    if isinstance(source, str | os.PathLike):
        chosen = {"channels": channels, "exclude": exclude, "montage": montage}
        recording._options = chosen | {"dataset": dataset, "rate": rate}
    return recording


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
    request = Request(dataset, rate, keep)
    if isinstance(source, str | os.PathLike):
        opened = open_file(Path(source).expanduser(), request)
    elif dataset is not None:
        raise no_datasets("the source")
    elif isinstance(source, Recording):
        opened = Source.of(_ALREADY_OPEN, source)
    else:
        opened = open_object(source, request)
    # With mixed rates the given one is that of the channels read, and the others keep in step.
    own = part_read(opened, channels).rate
    parts = (
        at_rate(part, rate * (part.rate / own) if rate and own and part.rate else rate)
        for part in opened.parts
    )
    if opened.format.startswith(_EXPORTS):
        parts = (without_idle_sleep(part) for part in parts)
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
