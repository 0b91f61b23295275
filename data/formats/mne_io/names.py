"""Which files are for MNE to read. It tells formats by their names, and most have side files."""

import re
from pathlib import Path

from mogpcpd.data.errors import InputError

NAMES = {
    ".vhdr": "BrainVision",
    ".ahdr": "BrainVision",
    ".set": "EEGLAB",
    ".fif": "FIF",
    ".fif.gz": "FIF",
    ".gdf": "GDF",
    ".lay": "Persyst",
    ".cnt": "Neuroscan or ANT",
    ".mff": "EGI",
    ".mefd": "MEF",
    ".ds": "CTF",
    ".sqd": "KIT",
    ".con": "KIT",
    ".nxe": "eXimia",
    ".nedf": "Neuroelectrics",
    ".ns3": "Blackrock",
    ".snirf": "SNIRF",
    ".cdt": "Curry",
}
"""Endings that say the format. Three of them name folders."""
FOLDERS = (".mff", ".mefd", ".ds")
SHARED_NAMES = {
    ".eeg": "Nihon Kohden",
    ".data": "Nicolet",
    ".dat": "Curry or BCI2000",
    ".bin": "Artemis or FIL",
    ".hdr": "NIRx",
    ".asc": "EyeLink",
    ".txt": "BOXY",
}
"""Endings that other formats have too, so that the content or a side file must tell."""
# The file to open in place of one of its parts.
_MAIN = {
    ".eeg": (".vhdr", ".ahdr"),
    ".vmrk": (".vhdr",),
    ".amrk": (".ahdr",),
    ".fdt": (".set",),
    ".head": (".data",),
    ".dat": (".lay", ".vhdr"),
    **dict.fromkeys((".21e", ".pnt"), (".eeg",)),
    **dict.fromkeys((".dap", ".rs3"), (".dat",)),
    **dict.fromkeys((".dpa", ".cef"), ("", ".dat")),
}
_COMPANIONS = {".data": (".head",), ".dat": (".dap",), ".hdr": (".wl1",)}
_MARKS = {
    ".eeg": rb"(EEG|QI|DAE)-\d",
    ".dat": rb"BCI2000V|HeaderLen=",
    ".asc": rb"\*\* CONVERTED FROM",
    ".txt": rb"BOXY\.EXE",
    ".vhdr": rb"\W{0,3}Brain ?Vision.{0,40}Header",
    ".fif": rb"\0\0\0\x64\0\0\0\x1f",
    ".gdf": rb"GDF \d",
}


def ending(path: Path) -> str:
    return ".fif.gz" if path.name.lower().endswith(".fif.gz") else path.suffix.lower()


def beside(path: Path, suffix: str) -> Path | None:
    """The file of the same stem with this ending, in either case."""
    options = (path.with_suffix(spelt) for spelt in (suffix, suffix.upper()))
    return next((option for option in options if option.is_file()), None)


def main_file(path: Path) -> Path | None:
    """The file that describes this one, if this is a part of a recording."""
    return next(filter(None, (beside(path, end) for end in _MAIN.get(ending(path), ()))), None)


def side_files(path: Path) -> list[Path]:
    """The other parts of the recording that this file describes, where they share its stem."""
    parts = (
        beside(path, end) for end, mains in _MAIN.items() if ending(path) in filter(None, mains)
    )
    return [part for part in parts if part]


def is_for_mne(path: Path, head: bytes) -> bool:
    """Whether the file, which begins with `head`, is of a format that only MNE reads."""
    end, binary = ending(path), b"\0" in head and head[:2] not in (b"\xff\xfe", b"\xfe\xff")
    marked = next((own for own, mark in _MARKS.items() if re.match(mark, head)), None)
    # BrainVision's two endings have one mark, and only the name tells their layouts apart.
    if marked and marked != end and (marked, end) != (".vhdr", ".ahdr"):
        raise InputError(f"{path} is of a format that is read only as {marked}. Rename it so.")
    if marked or main_file(path) or any(beside(path, own) for own in _COMPANIONS.get(end, ())):
        return True
    if end in (".vmrk", ".amrk", ".fdt", ".head") or (binary and end in (".eeg", ".data")):
        wanted = path.with_suffix(_MAIN.get(end, (".head",))[0]).name
        raise InputError(f"{path} needs {wanted}, which is not beside it. Copy that too.")
    if end == ".bin":
        return binary and bool(beside(path, ".txt") or beside(path, ".json"))
    # A table of numbers may have any ending.
    return end in NAMES and (binary or end in (".vhdr", ".ahdr", ".lay", ".fif.gz"))
