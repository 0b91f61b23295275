"""One HDF5 dataset as a recording. Our store, NWB series and plain files all read through it."""

import math
import re
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from .arrays import as_samples, check_real, numbered, numeric_fields, stack_columns
from .errors import InputError, read_errors
from .limits import check_size
from .recording import CHUNK_VALUES, Packing, Recording

MAX_CACHE_BYTES = 2**30


class DatasetRecording(Recording):
    """The file is opened at the first read, and stays open until `close`."""

    def __init__(self, path: Path, dataset: h5py.Dataset, *, transposed: bool = False) -> None:
        name = f"The dataset {dataset.name} of {path}"
        self._fields = numeric_fields(dataset.dtype) if dataset.ndim == 1 else ()
        self._dtype = np.dtype(float) if self._fields else dataset.dtype
        check_real(name, self._dtype, dataset.shape or ())
        self.path = self._path = path.absolute()
        self._name, self._transposed = dataset.name, transposed
        self.n_samples, width = dataset.shape[::-1] if transposed else (*dataset.shape, 1)[:2]
        width = len(self._fields) or width
        if not width:
            raise InputError(f"{name} holds no samples.")
        check_size(name, self.n_samples, width)
        self.channels, self.units = self._fields or numbered(width), ("",) * width
        self.calibrate(1.0, 0.0)
        self._cache_bytes = _cache_bytes(dataset, 1 if self._fields else width, transposed)
        self._handles: tuple[h5py.File, h5py.Dataset] | None = None

    def calibrate(self, scale: Any, offset: Any, fill: Any = None) -> None:
        """Read `stored * scale + offset`, and NaN where `fill` is stored."""
        ones = np.ones(len(self.channels))
        self._scaling, self._fill = Packing(self._dtype, ones * scale, ones * offset), fill
        if not np.isfinite([self._scaling.scale, self._scaling.offset]).all():
            raise ValueError("the scale of its samples is not a number")
        self._packing = self._scaling if fill is None else None

    def _opened(self) -> tuple[h5py.File, h5py.Dataset]:
        if self._handles is None:
            file = open_file(self._path, self._cache_bytes)
            self._handles = file, file[self._name]
        return self._handles

    def _read(self, start: int, stop: int) -> np.ndarray:
        return self._physical(self._stored(start, stop), start, self._scaling)

    def _read_columns(self, start: int, stop: int, columns: np.ndarray) -> np.ndarray:
        size = max(2 * CHUNK_VALUES // len(self.channels), 1)
        pieces = [
            self._stored(begin, min(begin + size, stop)).take(columns, axis=1)
            for begin in range(start, stop, size)
        ]
        return self._physical(np.concatenate(pieces), start, self._scaling.take(columns))

    def _stored(self, start: int, stop: int) -> np.ndarray:
        with hdf5_errors(self._path):
            dataset = self._opened()[1]
            values = dataset[:, start:stop].T if self._transposed else dataset[start:stop]
        if self._fields:
            values = stack_columns([values[name] for name in self._fields])
        if values.size != (stop - start) * len(self.channels):
            raise InputError(f"{self.path} has changed since it was opened. Open it again.")
        return values.reshape(stop - start, -1)

    def _physical(self, stored: np.ndarray, start: int, packing: Packing) -> np.ndarray:
        samples = packing.apply(as_samples(stored, copy=False))
        if self._fill is not None:
            samples[stored == self._fill] = np.nan
        for index in range(bisect_right(self.gaps, start, key=lambda gap: gap[1]), len(self.gaps)):
            first, last = self.gaps[index]
            if first >= start + len(samples):
                break
            samples[max(first - start, 0) : last - start] = np.nan
        return samples

    def close(self) -> None:
        if self._handles is not None:
            self._handles[0].close()
            self._handles = None

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_handles": None}


def open_file(path: Path, cache_bytes: int = 0) -> h5py.File:
    with read_errors(path), path.open("rb") as file:
        superblock = file.read(12).ljust(12, b"\0")
    # Only an SWMR reader may open a file that is, or was left, in SWMR mode. Such a reader does
    # not notice a cut file, so the mode is used only where the superblock asks for it.
    swmr = superblock.startswith(b"\x89HDF") and superblock[8] >= 3 and bool(superblock[11] & 4)
    with hdf5_errors(path):
        return h5py.File(path, "r", swmr=swmr, rdcc_nbytes=cache_bytes, rdcc_nslots=10007)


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


def _cache_bytes(dataset: h5py.Dataset, width: int, transposed: bool) -> int:
    """Room for the chunks that lie side by side in time, so that each is inflated once."""
    if not dataset.chunks or not dataset.id.get_create_plist().get_nfilters():
        return 0
    rows, columns = dataset.chunks[::-1] if transposed else (*dataset.chunks, 1)[:2]
    band = rows * math.ceil(width / columns) * columns * dataset.dtype.itemsize
    return min(2 * band, MAX_CACHE_BYTES)
