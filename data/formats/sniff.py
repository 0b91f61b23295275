"""A file's format, told from its first bytes where they say it."""

import re
import zipfile
from pathlib import Path
from typing import Literal

from mogpcpd.data.errors import InputError, damage_errors, read_errors

from .mne_io.names import FOLDERS, NAMES, ending, is_for_mne

Format = Literal[
    "actigraph",
    "axivity",
    "edf",
    "geneactiv",
    "hdf5",
    "matlab",
    "mne",
    "npy",
    "parquet",
    "text",
    "workbook",
]

_HDF5 = b"\x89HDF\r\n\x1a\n"
_MARKS: dict[bytes, Format] = {
    b"\x93NUMPY": "npy",
    b"MD\xfc\x03": "axivity",
    b"MATLAB 5": "matlab",
    b"PAR1": "parquet",
}
_MEMBERS: dict[str, Format] = {"xl/workbook.xml": "workbook", "info.txt": "actigraph"}
_EXPECTED = {
    **dict.fromkeys((".h5", ".hdf5", ".hdf", ".nwb"), "an HDF5"),
    ".edf": "an EDF",
    ".bdf": "a BDF",
    ".npy": "a NumPy",
    ".cwa": "an Axivity",
    ".gt3x": "an ActiGraph",
    ".mat": "a MATLAB",
    ".parquet": "a Parquet",
    ".xlsx": "an Excel",
}
_PACKED = (b"\x1f\x8b", b"BZh", b"\xfd7zXZ")
_FOREIGN = {
    b"\xd0\xcf\x11\xe0": "an Office document of the old kind. Save it as .xlsx or CSV.",
    b"XDF:": "an XDF file. Load it with pyxdf, and pass a stream's samples.",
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


def sniff(path: Path, *, as_hdf5: bool = False) -> Format:
    """`as_hdf5` takes a format that is built on HDF5, such as SNIRF, for plain HDF5."""
    if path.parts[:1] == ("lsl:",):
        raise InputError(
            "A live stream is read by the commands detect, annotate and convert. For anything "
            "else, record it first: mogpcpd convert lsl://NAME out.h5"
        )
    with read_errors(path):
        if path.is_dir() and ending(path) in FOLDERS:
            return "mne"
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
                    return "hdf5" if as_hdf5 or ending(path) not in NAMES else _store_or_mne(path)
    if not head:
        raise InputError(f"{path} is empty. Copy or export it again.")
    marked = next((format for mark, format in _MARKS.items() if head.startswith(mark)), None)
    if marked:
        return "mne" if marked == "matlab" and ending(path) == ".set" else marked
    if re.match(rb"\W{0,3}Device Identity\s+Device Unique Serial Code", head):
        return "geneactiv"
    if head.startswith(b"PK\x03\x04"):
        return _sniff_archive(path)
    if _is_edf(head, path.suffix.lower() in (".edf", ".bdf")):
        return "edf"
    if is_for_mne(path, head):
        return "mne"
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


def _store_or_mne(path: Path) -> Format:
    from .hdf5.store_layout import is_store

    return "hdf5" if is_store(path) else "mne"


def _sniff_archive(path: Path) -> Format:
    with damage_errors(path, "zip"), zipfile.ZipFile(path) as archive:
        members = archive.namelist()
    for member, format in _MEMBERS.items():
        if member in members:
            return format
    raise InputError(f"{path} is a zip archive (as .npz is). Unpack it, or export it as CSV.")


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
