"""New HDF5 files that a full disk cannot break.

HDF5 survives a failed write of samples, but crashes the process if a flush or close then fails.
"""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import h5py

RESERVE_BYTES = 2**19


@contextmanager
def new_hdf5(path: Path, **options: Any) -> Iterator[h5py.File]:
    """Create a file, to be filled inside the block and closed after it. A failure discards it."""
    file = None
    try:
        with _reserve(path.parent):
            # With no chunk cache, samples are written at once and not when the file closes.
            file = h5py.File(path, "w", rdcc_nbytes=0, **options)
            yield file
        file.flush()
    except BaseException:
        if file:
            with suppress(OSError, RuntimeError):
                os.truncate(path, 0)
                file.close()
        raise


@contextmanager
def _reserve(folder: Path) -> Iterator[None]:
    """Keep room for what HDF5 writes last."""
    with tempfile.TemporaryFile(dir=folder) as ballast:
        # Zeros would take no room on a disk that compresses.
        ballast.write(os.urandom(RESERVE_BYTES))
        ballast.flush()
        yield
