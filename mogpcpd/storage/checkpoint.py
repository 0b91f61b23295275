"""The checkpoint file: a zip archive of one JSON header and plain `.npy` arrays."""

import io
import json
import os
import zipfile
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from mogpcpd.data.atomic import atomic_write
from mogpcpd.data.errors import InputError

VERSION = 3
ANNOTATOR = "annotator"
"""The key in the header, and the folder of arrays, that an annotator adds to its detector's."""
_MANIFEST = "mogpcpd-checkpoint.json"
# A zip archive gives its first member's name at this byte, which marks even a cut file as ours.
_NAME_OFFSET = 30


def write_checkpoint(
    path: str | os.PathLike[str], header: dict[str, Any], arrays: dict[str, np.ndarray]
) -> None:
    """Write a checkpoint in one atomic step. It replaces a checkpoint, and no other file."""
    path = Path(path)
    if path.is_file() and path.stat().st_size and not _is_checkpoint(path):
        raise InputError(f"{path} exists and is not a checkpoint. Choose another name.")
    manifest = {"version": VERSION, "header": header, "arrays": list(arrays)}
    with atomic_write(path, overwrite=True) as draft, zipfile.ZipFile(draft, "w") as archive:
        archive.writestr(_MANIFEST, json.dumps(manifest))
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.lib.format.write_array(member, np.asarray(array), allow_pickle=False)


def read_checkpoint(path: str | os.PathLike[str]) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    """The header and arrays that `write_checkpoint` was given.

    The header also gives the file's `version`. JSON turns tuples into lists.
    """
    path = Path(path)
    if not path.is_file():
        raise InputError(f"There is no checkpoint at {path}. Check the name.")
    if not _is_checkpoint(path):
        raise InputError(f"{path} is not a mogpcpd checkpoint. Check the name.")
    stored = io.BytesIO(path.read_bytes())
    try:
        with zipfile.ZipFile(stored) as archive:
            manifest = json.loads(archive.read(_MANIFEST))
            if (version := manifest["version"]) <= VERSION:
                arrays = {name: _read_array(archive, name) for name in manifest["arrays"]}
                return manifest["header"] | {"version": version}, arrays
    except (
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        KeyError,
        OSError,
        RuntimeError,
        TypeError,
        ValueError,
    ) as error:
        raise InputError(f"The checkpoint {path} is damaged. Delete it to start again.") from error
    raise InputError(
        f"{path} is a checkpoint of version {version}, and this mogpcpd reads up to {VERSION}. "
        "Upgrade mogpcpd."
    )


def _read_array(archive: zipfile.ZipFile, name: str) -> np.ndarray:
    # Reading the whole member first verifies its checksum before its shape is trusted.
    return np.lib.format.read_array(io.BytesIO(archive.read(f"{name}.npy")), allow_pickle=False)


def _is_checkpoint(path: Path) -> bool:
    with path.open("rb") as file:
        start = file.read(_NAME_OFFSET + len(_MANIFEST))
    return start.startswith(b"PK") and start[_NAME_OFFSET:] == _MANIFEST.encode()
