"""Which names a store may have."""

import os
from pathlib import Path

from mogpcpd.data.errors import InputError
from mogpcpd.data.formats.hdf5.store_layout import is_store
from mogpcpd.data.formats.readers import ENDINGS

# Programs may have used any other ending for their stores, so this list cannot grow.
_NEVER = (".edf", ".bdf", ".nwb", ".mat", ".npy", ".csv", ".tsv", ".txt", ".gz", ".json")
_OF_RECORDINGS = set(ENDINGS) - {".h5", ".hdf5"}


def check_store_name(path: str | os.PathLike[str]) -> None:
    """Refuse a recording's name: `convert *.cwa` on two files takes the second for the store."""
    file = Path(os.path.expanduser(path))
    suffix, taken = file.suffix.lower(), os.path.isfile(file) and file.stat().st_size
    if suffix in _NEVER or (taken and suffix in _OF_RECORDINGS and not is_store(file)):
        raise InputError(
            f"A store is HDF5, and cannot be named {path}. End it in .h5, not {suffix}."
        )
