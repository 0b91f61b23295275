"""One HDF5 dataset as a recording. Our store, NWB series and plain files all read through it."""

import ctypes
import os
import re
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from mogpcpd.data.arrays import (
    check_real,
    field_columns,
    numbered,
    numeric_fields,
    put_samples,
    stack_columns,
)
from mogpcpd.data.errors import InputError, read_errors
from mogpcpd.data.limits import check_size
from mogpcpd.data.recording import CHUNK_VALUES, Packing, Recording

from .chunks import Rows

# The pauses start at a nanosecond, so these add up to a second.
_SWMR_ATTEMPTS = 30


class DatasetRecording(Recording):
    """The file is opened at the first read, and stays open until `close`."""

    def __init__(self, path: Path, dataset: h5py.Dataset, *, transposed: bool = False) -> None:
        name = f"The dataset {dataset.name} of {path}"
        self._fields = numeric_fields(dataset.dtype) if dataset.ndim == 1 else ()
        self._dtype = np.dtype(float) if self._fields else dataset.dtype
        check_real(name, self._dtype, dataset.shape or ())
        # Through an external link, the dataset lies in another file.
        self.path, self._path = path.absolute(), Path(dataset.file.filename).absolute()
        self._name, self._transposed = dataset.name, transposed
        self.n_samples, width = dataset.shape[::-1] if transposed else (*dataset.shape, 1)[:2]
        width = len(self._fields) or width
        if not width:
            raise InputError(f"{name} holds no samples.")
        check_size(name, self.n_samples, width)
        self.channels, self.units = self._fields or numbered(width), ("",) * width
        self.calibrate(1.0, 0.0)
        self._handles: tuple[h5py.File, Rows] | None = None

    def calibrate(self, scale: Any, offset: Any, fill: Any = None) -> None:
        """Read `stored * scale + offset`, and NaN where a value of `fill` is stored."""
        ones = np.ones(len(self.channels))
        self._scaling, self._fill = Packing(self._dtype, ones * scale, ones * offset), fill
        if not np.isfinite([self._scaling.scale, self._scaling.offset]).all():
            raise ValueError("the scale of its samples is not a number")
        self._packing = self._scaling if fill is None else None

    def _opened(self) -> tuple[h5py.File, Rows]:
        if self._handles is None:
            file = open_file(self._path)
            self._handles = file, Rows(file[self._name], axis=int(self._transposed))
        return self._handles

    def _read(self, start: int, stop: int) -> np.ndarray:
        return self._read_columns(start, stop, np.arange(len(self.channels)))

    def _read_columns(self, start: int, stop: int, columns: np.ndarray) -> np.ndarray:
        samples, done = np.empty((stop - start, len(columns))), 0
        every = np.array_equal(columns, np.arange(len(self.channels)))
        packing = self._scaling.take(columns)
        for stored in self._stored(start, stop):
            piece = samples[done : done + len(stored)]
            put_samples(stored if every else stored.take(columns, axis=1), piece)
            if self._fill is not None:
                piece[np.isin(piece, self._fill)] = np.nan
            packing.apply(piece)
            done += len(piece)
        if done != len(samples):
            raise self._changed()
        for index in range(bisect_right(self.gaps, start, key=lambda gap: gap[1]), len(self.gaps)):
            first, last = self.gaps[index]
            if first >= stop:
                break
            samples[max(first - start, 0) : last - start] = np.nan
        return samples

    def _stored(self, start: int, stop: int) -> Iterator[np.ndarray]:
        size = max(CHUNK_VALUES // len(self.channels), 1)
        for begin in range(start, stop, size):
            with hdf5_errors(self._path):
                pieces = self._opened()[1].pieces(begin, min(begin + size, stop))
            for piece in pieces:
                if self._fields:
                    piece = stack_columns(field_columns(piece[:, 0]))
                if piece.shape[1] != len(self.channels):
                    raise self._changed()
                yield piece

    def _changed(self) -> InputError:
        return InputError(f"{self.path} has changed since it was opened. Open it again.")

    def close(self) -> None:
        if self._handles is not None:
            self._handles[0].close()
            self._handles = None

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_handles": None}


def open_file(path: Path) -> h5py.File:
    with read_errors(path), path.open("rb") as file:
        superblock = file.read(12).ljust(12, b"\0")
    # Only an SWMR reader may open a file that is, or was left, in SWMR mode. Such a reader does
    # not notice a cut file, so the mode is used only where the superblock asks for it.
    swmr = superblock.startswith(b"\x89HDF") and superblock[8] >= 3 and bool(superblock[11] & 4)
    with hdf5_errors(path):
        return _open_swmr(path) if swmr else h5py.File(path, "r", rdcc_nbytes=0)


def _open_swmr(path: Path) -> h5py.File:
    """Open with a bound on how long HDF5 waits for a writer to complete what it finds damaged.

    It tries 100 times and doubles the pause each time, so a cut file would hang it for good.
    h5py does not wrap the setting, which is therefore sought in the library that h5py loaded.
    """
    access = h5py.h5p.create(h5py.h5p.FILE_ACCESS)
    metadata, slots, _, preemption = access.get_cache()
    access.set_cache(metadata, slots, 0, preemption)
    with suppress(AttributeError, OSError), h5py.h5p.phil:
        library = ctypes.CDLL(h5py.h5p.__file__)
        library.H5Pset_metadata_read_attempts(ctypes.c_int64(access.id), _SWMR_ATTEMPTS)
    flags = h5py.h5f.ACC_RDONLY | h5py.h5f.ACC_SWMR_READ
    return h5py.File(h5py.h5f.open(os.fsencode(path), flags, fapl=access))


@contextmanager
def hdf5_errors(path: Path) -> Iterator[None]:
    """Turn what h5py raises for a file that it cannot read into an `InputError`."""
    try:
        yield
    except InputError:
        raise
    except (OSError, KeyError, RuntimeError, ValueError, TypeError) as error:
        detail = str(error.args[-1]) if error.args else type(error).__name__
        if re.search("already open for write|unable to lock", detail):
            cause = (
                "is open for writing without SWMR, or its writer was killed. Wait for the writer "
                "to close it, or clear the mark with `h5clear -s`"
            )
        elif re.search("plugin|required filter|can't open directory", detail):
            cause = "uses a compression filter that h5py lacks. Repack it with gzip"
        elif "truncated file" in detail:
            cause = "is an HDF5 file that has been cut short. Copy it again"
        else:
            cause = f"is a damaged HDF5 file: {detail}. Copy or export it again"
        raise InputError(f"{path} {cause}.") from error


def text(value: Any) -> str:
    """One of the many forms that a string takes in HDF5."""
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.item()
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def number(value: Any) -> float:
    """Likewise for a number. Through its digits, a float32 of 0.1 stays 0.1."""
    (item,) = np.ravel(value)
    return float(item if isinstance(item, bytes) else str(item))
