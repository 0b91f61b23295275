"""Time series of Neurodata Without Borders files, read with h5py alone."""

from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path

import h5py
import numpy as np

from mogpcpd.data.arrays import distinct
from mogpcpd.data.clocks.timed import Stamped
from mogpcpd.data.limits import checked_rate
from mogpcpd.data.recording import Label, Recording

from .dataset import DatasetRecording, number, text

_NAME_COLUMNS = ("label", "channel_name", "name", "location")
_TEXT_COLUMNS = ("label", "tags")


def is_series(group: h5py.Group) -> bool:
    timed = "starting_time" in group or "timestamps" in group
    return timed and "data" in group and "neurodata_type" in group.attrs


def open_series(path: Path, series: h5py.Group, rate: float | None) -> Recording:
    data = series["data"]
    rows = DatasetRecording(path, data)
    width = len(rows.channels)
    scale = number(data.attrs.get("conversion", 1.0)) * np.ones(width)
    if "channel_conversion" in series:
        scale *= series["channel_conversion"][()]
    rows.calibrate(scale, number(data.attrs.get("offset", 0.0)))
    rows.units = (text(data.attrs.get("unit", "")),) * width
    # A series that was copied from another file loses its link to the electrodes.
    with suppress(KeyError, ValueError, IndexError):
        rows.channels = _channel_names(series, width) or rows.channels

    recording: Recording = rows
    if "starting_time" in series:
        rows.clock_start = number(series["starting_time"][()])
        # A series of one sample is given the rate 0 or NaN.
        if (stated := number(series["starting_time"].attrs["rate"])) > 0:
            rows.rate = checked_rate(f"{stated:.12g}", f"The rate in {path}")
    elif rows.n_samples > 1:
        stamps = DatasetRecording(path, series["timestamps"])
        if stamps.n_samples != rows.n_samples:
            raise ValueError(f"{series.name} has not as many timestamps as samples")
        recording = Stamped(rows, stamps, rate)

    first = recording.clock_start or 0.0
    with suppress(KeyError, ValueError, OverflowError):
        reference = series.file.get("timestamps_reference_time", series.file["session_start_time"])
        recording.start_time = datetime.fromisoformat(text(reference[()])) + timedelta(0, first)
    recording.labels = _intervals(series.file, first)
    return recording


def _channel_names(series: h5py.Group, width: int) -> tuple[str, ...] | None:
    """From the first column of the electrode table that tells the channels apart."""
    if "electrodes" in series and len(rows := series["electrodes"][()]) == width:
        table = series.file[series["electrodes"].attrs["table"]]
        for column in _NAME_COLUMNS:
            if column in table:
                names = [text(name) for name in table[column][()][rows]]
                if len(set(names)) == width:
                    return distinct(names)
    return (series.name.rpartition("/")[2],) if width == 1 else None


def _intervals(file: h5py.File, first: float) -> tuple[Label, ...]:
    """Epochs, trials and the like, each under its own label or tags, or else its table's name."""
    labels = []
    for name, table in file.get("intervals", {}).items():
        starts, stops = table["start_time"][()].tolist(), table["stop_time"][()].tolist()
        texts = [""] * len(starts)
        if column := next((column for column in _TEXT_COLUMNS if column in table), None):
            cells = table[column][()]
            ends = table.get(f"{column}_index", np.arange(len(cells)) + 1)[()]
            texts = [", ".join(map(text, words)) for words in np.split(cells, ends)[:-1]]
        labels += [
            Label(start - first, stop - start if stop > start else 0.0, words or name)
            for start, stop, words in zip(starts, stops, texts, strict=True)
            if np.isfinite(start)
        ]
    return tuple(sorted(labels, key=lambda label: label.onset))
