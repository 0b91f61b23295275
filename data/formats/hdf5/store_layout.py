"""The layout of our HDF5 store, both ways. docs/formats.md describes it."""

import os
import threading
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, nullcontext, suppress
from datetime import datetime
from pathlib import Path

import h5py
import numpy as np

from mogpcpd.data.errors import InputError, read_errors
from mogpcpd.data.limits import checked_rate
from mogpcpd.data.recording import Label, Packing, Recording
from mogpcpd.data.source import Source

from .dataset import DatasetRecording, hdf5_errors, open_file, text

FORMAT = "mogpcpd-store"
VERSION = 2
VISITING = threading.RLock()


class StoreRecording(DatasetRecording):
    """The channels of one rate in a store."""

    # Whether a live writer has yet to close the store.
    growing = False

    def __init__(self, path: Path, group: h5py.Group) -> None:
        root = group.file
        # The count comes first: the dataset is then at least that long.
        committed = root["committed"][()] if "committed" in root else None
        super().__init__(path, group["samples"])
        width = len(self.channels)
        self.channels, self.units = _texts(group["channels"]), _texts(group["units"])
        self.calibrate(group["scale"][()], group["offset"][()])
        if {len(group[name]) for name in ("channels", "units", "scale", "offset")} != {width}:
            raise ValueError("its samples and their description differ in width")
        if "rate" in group.attrs:
            self.rate = checked_rate(group.attrs["rate"], f"The rate in {path}")
        self.gaps = tuple((start, stop) for start, stop in group["gaps"][()].tolist())
        if "start_time" in root.attrs:
            self.start_time = datetime.fromisoformat(text(root.attrs["start_time"]))
        if "clock_start" in root.attrs:
            self.clock_start = float(root.attrs["clock_start"])
        self.labels = tuple(
            Label(onset, duration, text(words))
            for onset, duration, words in root["labels"][()].tolist()
        )
        if "anchors" in group:
            self._anchors = group["anchors"][()].tolist()
        self.notes = _texts(root["notes"])
        self._inode = path.stat().st_ino
        if committed is not None:
            self.n_samples, self.growing = int(committed[0]), not committed[1]
            _check_whole(path, group["samples"], self.n_samples)

    def refresh(self) -> None:
        """Take in the rows that the writer has committed since."""
        if self.growing:
            with self._visit(), hdf5_errors(self._path):
                rows, closed = self._opened()[0]["committed"][()]
            self.n_samples, self.growing = int(rows), not closed

    def status(self) -> os.stat_result:
        with read_errors(self._path):
            status = self._path.stat()
        if status.st_ino != self._inode:
            raise InputError(f"{self.path} was replaced by another file. Open it again.")
        return status

    def _read_columns(self, start: int, stop: int, columns: np.ndarray) -> np.ndarray:
        with self._visit() if self.growing else nullcontext():
            return super()._read_columns(start, stop, columns)

    @contextmanager
    def _visit(self) -> Iterator[None]:
        """A growing store is open only for a moment, and for one reader of a process at a time.

        HDF5 shares what it knows of a file among a process's handles, and while one of them is
        open, the others do not see the file grow.
        """
        with VISITING, closing(self):
            self.status()
            yield


def read_store(path: Path, file: h5py.File) -> Source:
    if (version := int(file.attrs["version"])) > VERSION:
        raise InputError(
            f"{path} is a store of version {version}, and this release reads up to {VERSION}. "
            "Upgrade mogpcpd."
        )
    others = file.get("other_rates", {})
    groups = [file["/"], *(others[key] for key in sorted(others, key=int))]
    parts = tuple(StoreRecording(path, group) for group in groups)
    places = {
        position: (part, column)
        for part, group in enumerate(groups)
        for column, position in enumerate(group["positions"][()].tolist())
    }
    usual = tuple(file["usual"][()].tolist())
    if not usual or not set(usual) <= set(places):
        raise ValueError("its usual channels are not among those it holds")
    ordered = tuple(places[position] for position in range(len(places)))
    return Source(f"HDF5 store, version {version}", parts, ordered, usual, parts[0].growing)


def is_store(path: Path) -> bool:
    with suppress(InputError), VISITING, hdf5_errors(path), open_file(path) as file:
        return text(file.attrs.get("format", "")) == FORMAT
    return False


def describe_store(file: h5py.File, recording: Recording, usual: Sequence[int]) -> None:
    """Write what all rates share."""
    file.attrs["format"], file.attrs["version"] = np.bytes_(FORMAT), 1
    if recording.start_time is not None:
        file.attrs["start_time"] = np.bytes_(recording.start_time.isoformat())
    if recording.clock_start is not None:
        file.attrs["clock_start"] = recording.clock_start
    file["usual"] = np.array(usual, np.int64)
    file["notes"] = _fixed(recording.notes)
    words = _fixed([label.text for label in recording.labels])
    labels = np.empty(len(words), [("onset", "<f8"), ("duration", "<f8"), ("text", words.dtype)])
    labels["onset"] = [label.onset for label in recording.labels]
    labels["duration"] = [label.duration for label in recording.labels]
    labels["text"] = words
    file.create_dataset("labels", data=labels, compression="gzip" if len(labels) else None)


def describe_part(
    group: h5py.Group, recording: Recording, packing: Packing, positions: Sequence[int]
) -> None:
    """Write all that belongs to one rate, but for the samples."""
    if recording.rate is not None:
        group.attrs["rate"] = recording.rate
    group["channels"], group["units"] = _fixed(recording.channels), _fixed(recording.units)
    group["scale"], group["offset"] = packing.scale, packing.offset
    group["gaps"] = np.array(recording.gaps, np.int64).reshape(-1, 2)
    group["positions"] = np.array(positions, np.int64)
    if recording._anchors:
        # They are all that version 2 adds, so any other store stays open to older releases.
        group.file.attrs["version"] = 2
        group["anchors"] = np.array([*recording._anchors], [("sample", "<i8"), ("seconds", "<f8")])


def _check_whole(path: Path, samples: h5py.Dataset, rows: int) -> None:
    """In SWMR mode HDF5 reads zeros beyond the end of a cut file."""
    if rows:
        last = samples.id.get_chunk_info_by_coord((rows - 1 - (rows - 1) % samples.chunks[0], 0))
        if last.byte_offset is None or last.byte_offset + last.size > path.stat().st_size:
            raise OSError("truncated file")


def _fixed(words: Sequence[str]) -> np.ndarray:
    """UTF-8 of one width, since SWMR allows no strings of variable length."""
    encoded = [word.encode(errors="replace") for word in words]
    return np.array(encoded, h5py.string_dtype(length=max([1, *map(len, encoded)])))


def _texts(dataset: h5py.Dataset) -> tuple[str, ...]:
    return tuple(text(word) for word in dataset[()].tolist())
