"""A store that grows in one process while others read it."""

import os
import threading
import time
import weakref
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import datetime
from numbers import Real
from pathlib import Path
from typing import Any, Self

import h5py
import numpy as np

from mogpcpd.data.arrays import ArrayRecording, as_samples, as_table, distinct, numbered
from mogpcpd.data.atomic import atomic_write, write_errors
from mogpcpd.data.channels.choice import Channels, choose, usual_channels
from mogpcpd.data.errors import InputError
from mogpcpd.data.formats.hdf5.store_layout import (
    StoreRecording,
    describe_part,
    describe_store,
)
from mogpcpd.data.limits import check_size, checked_rate
from mogpcpd.data.opening import open_source
from mogpcpd.data.recording import CHUNK_VALUES, Packing

from .naming import check_store_name
from .output import new_hdf5

CHUNK_BYTES = 2**17
POLL_SECONDS = 0.02
# A writer touches its file this often, so that a reader can tell an idle one from a dead one.
HEARTBEAT_SECONDS = 1.0


class WriterStopped(InputError):
    """The writer of a followed store ended without closing it."""


class StoreWriter:
    """Appends samples to a new store, which other processes may read meanwhile.

    `channels` is their names, or their number. When `append` returns, its rows are committed:
    readers see them, and they outlast a kill of this process.
    """

    def __init__(
        self,
        path: str | os.PathLike[str],
        channels: Sequence[str] | int,
        *,
        rate: float | None = None,
        units: Sequence[str] | str = "",
        start_time: datetime | None = None,
        overwrite: bool = False,
    ) -> None:
        self.path, self.n_samples = Path(path), 0
        check_store_name(path)
        names = self.channels = _names(channels)
        empty = ArrayRecording(np.empty((0, len(names))), names)
        empty.rate, empty.start_time = None if rate is None else checked_rate(rate), start_time
        empty.units = (units,) * len(names) if isinstance(units, str) else tuple(units)
        if not isinstance(start_time, datetime | None):
            raise InputError(f"The start time must be a datetime, not {start_time!r}.")
        if len(empty.units) != len(names):
            raise InputError(f"Give one unit, or one for each of the {len(names)} channels.")

        # The file gets its name only once it is in SWMR mode, so no reader sees it half made.
        with atomic_write(path, overwrite=overwrite) as temporary:
            with new_hdf5(temporary, libver=("v110", "v110")) as file:
                describe_store(file, empty, usual_channels(names, clinical=False))
                packing = Packing.plain(np.dtype("<f8"), len(names))
                describe_part(file, empty, packing, range(len(names)))
                # No compression: it would rewrite committed rows at every append.
                self._samples = file.create_dataset(
                    "samples",
                    (0, len(names)),
                    packing.dtype,
                    maxshape=(None, len(names)),
                    chunks=(max(CHUNK_BYTES // (8 * len(names)), 1), len(names)),
                    fillvalue=np.nan,
                )
                self._committed = file.create_dataset("committed", data=np.zeros(2, np.int64))
            file.swmr_mode = True
            # A descriptor follows the file if it is moved, but Windows cannot touch one.
            by_descriptor = os.utime in os.supports_fd
            own = (
                os.open(temporary, os.O_RDONLY)
                if by_descriptor
                else self.path.expanduser().absolute()
            )
        stopped = threading.Event()
        threading.Thread(target=_beat, args=(own, stopped), daemon=True).start()
        self._finish = weakref.finalize(self, _finish, file, self._committed, stopped)

    def append(self, samples: Any) -> None:
        """Commit rows [time, channel]. With several channels, a flat sequence is one row."""
        if not self._finish.alive:
            raise InputError(f"{self.path} is closed, and takes no more samples.")
        rows, width = (
            as_table([samples] if isinstance(samples, Real) else samples),
            len(self.channels),
        )
        if not len(rows):
            return
        if np.ndim(samples) == 1 and width > 1:
            rows = rows.T
        if rows.shape[1] != width:
            raise InputError(
                f"The samples have the shape {np.shape(samples)}, but must be [time, channel] "
                f"with {width} channels."
            )
        total = self.n_samples + len(rows)
        with write_errors(self.path):
            self._samples.resize(total, axis=0)
            self._samples[self.n_samples :] = as_samples(rows)
            self._samples.flush()
            # A reader can see the new length before the rows, so it trusts only this count.
            self._committed[0] = total
            self._committed.flush()
        self.n_samples = total

    def close(self) -> None:
        """Mark the store as complete, which ends every `follow` of it."""
        with write_errors(self.path):
            self._finish()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


def follow(
    path: str | os.PathLike[str],
    start: int = 0,
    *,
    channels: Channels = None,
    dataset: str | None = None,
    exclude: Channels = None,
    montage: str | None = None,
    patience: float = 15.0,
) -> Iterator[np.ndarray]:
    """Yield a store's rows [time, channel] from sample `start` on, until its writer closes it.

    While the writer is idle, an empty array comes about once a second. If the writer gives no sign
    of life for `patience` seconds, every committed row is yielded and `WriterStopped` is raised.
    """
    source = open_source(path, dataset)
    store = source.parts[0]
    try:
        if not isinstance(store, StoreRecording):
            raise InputError(
                f"{path} is not a store, so it cannot be followed. Write it with "
                "mogpcpd.data.StoreWriter, or read it as it is."
            )
        if start < 0:
            raise InputError(f"The first sample to follow cannot be {start}. Count from 0.")
        chosen = choose(source, channels, exclude, montage)
        if not store.growing:
            yield from chosen.chunks(start)
            return
        size = max(CHUNK_VALUES // len(store.channels), 1)
        idle_since = time.monotonic()
        while True:
            store.refresh()
            if start < store.n_samples:
                stop = min(start + size, store.n_samples)
                yield chosen._read(start, stop)
                start, idle_since = stop, time.monotonic()
            elif not store.growing:
                return
            elif time.monotonic() - idle_since < min(HEARTBEAT_SECONDS, patience):
                time.sleep(POLL_SECONDS)
            elif _is_abandoned(store, patience):
                raise WriterStopped(
                    f"The writer of {path} stopped without closing it. All {store.n_samples:,} "
                    "committed samples were read, and the store still opens."
                )
            else:
                yield np.empty((0, len(chosen.channels)))
                idle_since = time.monotonic()
    finally:
        source.close()


def _is_abandoned(store: StoreRecording, patience: float) -> bool:
    touched = store.status().st_mtime
    if time.time() - touched < patience:
        return False
    # After the computer has slept, the file is old although its writer lives.
    time.sleep(min(2 * HEARTBEAT_SECONDS, patience))
    return store.status().st_mtime == touched


def _names(channels: Sequence[str] | int) -> tuple[str, ...]:
    if isinstance(channels, int | np.integer):
        check_size("The store", 0, int(channels))
        channels = numbered(int(channels))
    names = [channels] if isinstance(channels, str) else list(map(str, channels))
    if not names:
        raise InputError("A store needs at least one channel.")
    check_size("The store", 0, len(names))
    return distinct(names)


def _beat(file: int | Path, stopped: threading.Event) -> None:
    while not stopped.wait(HEARTBEAT_SECONDS):
        with suppress(OSError):
            os.utime(file)
    if isinstance(file, int):
        os.close(file)


def _finish(file: h5py.File, committed: h5py.Dataset, stopped: threading.Event) -> None:
    stopped.set()
    try:
        committed[1] = 1
    finally:
        file.close()
