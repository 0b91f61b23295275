"""A file's format, told from its first bytes."""

import re
from pathlib import Path
from typing import Literal

from mogpcpd.data.errors import InputError, read_errors

Format = Literal["edf", "hdf5", "npy", "text"]

_HDF5 = b"\x89HDF\r\n\x1a\n"
_EXPECTED = {
    **dict.fromkeys((".h5", ".hdf5", ".hdf", ".nwb"), "an HDF5"),
    ".edf": "an EDF",
    ".bdf": "a BDF",
    ".npy": "a NumPy",
}
_PACKED = (b"\x1f\x8b", b"BZh", b"\xfd7zXZ")
_EXPORT = "Export it as EDF, HDF5 or delimited text."
_FOREIGN = {
    b"PK\x03\x04": "a zip archive (as .npz, .xlsx and .gt3x are). Unpack it, or export it as CSV.",
    b"\xd0\xcf\x11\xe0": "an Office document. Export it as CSV.",
    b"MATLAB 5.0": "a MATLAB 5 file. Save it with -v7.3, which is HDF5.",
    b"PAR1": "a Parquet file. Load it with pandas, and pass the DataFrame.",
    b"Brain Vision Data": f"a BrainVision header. {_EXPORT}",
    b"BrainVision Data": f"a BrainVision header. {_EXPORT}",
    b"GDF ": f"a GDF file. {_EXPORT}",
    b"XDF:": f"an XDF file. {_EXPORT}",
    b"\0\0\0\x64\0\0\0\x1f": f"a FIF file. {_EXPORT}",
    b"MD\xfc\x03": "an Axivity CWA file. Export it as CSV.",
    b"CDF\x01": "a netCDF 3 file. Save it as netCDF 4, which is HDF5.",
    b"CDF\x02": "a netCDF 3 file. Save it as netCDF 4, which is HDF5.",
    b"RIFF": "a sound or video file. Load its samples, and pass the array.",
    b"SQLite format 3": "an SQLite database. Export its table as CSV.",
    b"\x80\x04\x95": "a pickle, which is never loaded. Save the samples with numpy.save.",
    b"\x80\x05\x95": "a pickle, which is never loaded. Save the samples with numpy.save.",
    b"%PDF": "a PDF document, not a recording.",
    b"\x89PNG": "a picture, not a recording.",
    b"\xff\xd8\xff": "a picture, not a recording.",
    b"version https://git-lfs": "a Git LFS pointer. Fetch the file itself with `git lfs pull`.",
}


def sniff(path: Path) -> Format:
    with read_errors(path):
        if path.is_dir():
            raise InputError(f"{path} is a folder. Give one of the recordings in it.")
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is a pipe or a device. Give a file, or - for standard input.")
        with path.open("rb") as file:
            head = file.read(4096)
            # A user block of 512 bytes, or twice that and so on, may come first, as in MATLAB's.
            for offset in (0, *(512 << power for power in range(12))):
                file.seek(offset)
                if file.read(8) == _HDF5:
                    return "hdf5"
    if not head:
        raise InputError(f"{path} is empty. Copy or export it again.")
    if head.startswith(b"\x93NUMPY"):
        return "npy"
    if _is_edf(head, path.suffix.lower() in (".edf", ".bdf")):
        return "edf"
    for magic, description in _FOREIGN.items():
        if head.startswith(magic):
            raise InputError(f"{path} is {description}")
    if head.startswith(_PACKED) and _EXPECTED.keys() & {end.lower() for end in path.suffixes[-2:]}:
        raise InputError(f"{path} is compressed, and only text is read so. Unpack it first.")
    expected = _EXPECTED.get(path.suffix.lower())
    if expected and not _is_table(head):
        raise InputError(
            f"{path} is named like {expected} file, but does not begin like one. "
            "Copy or export it again."
        )
    return "text"


def _is_edf(head: bytes, named: bool) -> bool:
    if head.startswith(b"\xffBIOSEMI"):
        return True
    versioned = head[:8].strip(b" \0") == b"0"
    dated = re.fullmatch(rb"([ \d]\d\D){2}[ \dy][\dy]([ \d]\d\D){2}[ \d]\d", head[168:184])
    counted = re.fullmatch(rb" *\d+[ \0]*", head[252:256])
    signs = versioned + bool(dated) + bool(counted)
    # A table with wide columns can also begin with a zero and seven spaces.
    return bool(dated and signs > 1) or (named and signs > 0 and b"\n" not in head[:256])


def _is_table(head: bytes) -> bool:
    return (
        b"\0" not in head and not head.lstrip().startswith(b"<") and bool(re.search(rb"\d", head))
    )
