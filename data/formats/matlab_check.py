"""What must hold of a MATLAB file, or an EEGLAB set, before SciPy may load it."""

import struct
import subprocess
import sys
import zlib
from functools import lru_cache
from pathlib import Path

from mogpcpd.data.errors import damage_errors, read_errors
from mogpcpd.data.limits import check_expansion

# MATLAB itself keeps a variable of these versions under 2 GiB.
MAX_BYTES = 2**32
_HEADER_BYTES, _COMPRESSED = 128, 15
_TRIAL = """
import sys, scipy.io
try:
    scipy.io.loadmat(sys.argv[1], appendmat=False)
except Exception:
    sys.exit(2)
"""


def check_matlab(path: Path) -> None:
    """Refuse a file that is cut or damaged, or that would unpack past the limit."""
    with damage_errors(path, "MATLAB"), read_errors(path):
        if (size := _unpacked_size(path)) is None:
            return
        status = path.stat()
        check_expansion(path, status.st_size, size, MAX_BYTES)
        if not _loads(path.absolute(), status.st_size, status.st_mtime_ns):
            raise ValueError


def _unpacked_size(path: Path) -> int | None:
    """Each variable opens with its own size. None for version 7.3, which is HDF5."""
    total = 0
    with path.open("rb") as file:
        header = file.read(_HEADER_BYTES)
        if not header.startswith(b"MATLAB 5"):
            return None
        tag = struct.Struct("<II" if header.endswith(b"IM") else ">II")
        while len(head := file.read(tag.size)) == tag.size:
            (kind, size), place = tag.unpack(head), file.tell()
            if kind == _COMPRESSED:
                head = zlib.decompressobj().decompress(file.read(1024), tag.size)
            total += tag.unpack(head)[1]
            if file.seek(place + size) > path.stat().st_size:
                raise EOFError
    return total


@lru_cache(maxsize=16)
def _loads(path: Path, size: int, modified: int) -> bool:
    """Try it in another process, since one spoilt byte can crash SciPy's reader outright."""
    trial = subprocess.run([sys.executable, "-P", "-c", _TRIAL, path], capture_output=True)
    # Status 1 is a Python that could not start the trial, which says nothing of the file.
    return trial.returncode in (0, 1)
