"""The files that `mne.io.read_raw` opens."""

import contextlib
import io
import re
import warnings
from pathlib import Path, PureWindowsPath
from typing import Any

import mne

from mogpcpd.data.errors import InputError, damage_errors
from mogpcpd.data.formats.decoding import decode_text
from mogpcpd.data.formats.matlab_check import check_matlab
from mogpcpd.data.source import Request, Source

from .names import NAMES, SHARED_NAMES, beside, ending, main_file
from .raw import raw_source

_IN_PARTS = ("BrainVision", "Nicolet", "Nihon Kohden", "Persyst")


def open_with_mne(path: Path, request: Request) -> Source:
    path = main_file(path) or path
    format = (NAMES | SHARED_NAMES)[ending(path)]
    if format == "EEGLAB":
        check_matlab(path)
    with damage_errors(f"{path}, or a file beside it," if format in _IN_PARTS else path, format):
        raw, warned = _read_raw(path.absolute(), format)
        _check_whole(raw, path, format, warned)
    source = raw_source(raw, path, format)
    recording = source.parts[0]
    # A header that promises more than is there shows now, and not after an hour's work.
    recording.read(-1)
    if re.search(r"outside (of )?(the )?data range", warned):
        recording.notes += ("Some of its markers lie past its samples. It may have been cut.",)
    if format == "Nihon Kohden":
        roles = {".21e": "its channels' names", ".pnt": "its start", ".log": "its events"}
        recording.notes += tuple(
            f"There is no {path.stem}{end.upper()} beside it, which would give {role}."
            for end, role in roles.items()
            if not beside(path, end)
        )
    return source


def _read_raw(path: Path, format: str) -> tuple[Any, str]:
    """The Raw, and what MNE warned of. It also prints, where our results go."""
    options = {"ch_type": "eeg"} if format == "Nicolet" else {}
    with warnings.catch_warnings(record=True) as caught, contextlib.redirect_stdout(io.StringIO()):
        warnings.simplefilter("always")
        try:
            raw = mne.io.read_raw(path, verbose="warning", **options)
        except Exception as error:
            _explain(error, path)
            raise
    return raw, "\n".join(str(warning.message) for warning in caught)


def _explain(error: Exception, path: Path) -> None:
    """Raise what is wrong, where that is not damage."""
    text = str(error)
    if wanted := re.search(r"pip install (?:-\S+ )*([\w-]+)|the module (\w+) is needed", text):
        package = wanted[1] or wanted[2]
        raise InputError(f"MNE needs {package} to read {path}. Run: pip install {package}")
    if re.search("number of trials|use read_epochs|No raw data in", text):
        raise InputError(f"{path} holds epochs or averages. Give the continuous recording.")
    if "extension" in text and not path.suffix.islower():
        raise InputError(f"MNE reads {path} only if it ends in {ending(path)}. Rename it so.")
    if isinstance(error, PermissionError):
        raise InputError(f"Cannot read {error.filename or path}: permission denied.")
    missing = _missing_parts(path, text)
    if isinstance(error, FileNotFoundError) or missing:
        name = Path([*missing, getattr(error, "filename", None) or "a side file"][0]).name
        raise InputError(f"{path} needs {name}, which is not beside it. Copy that too.")


def _missing_parts(path: Path, complaint: str) -> list[str]:
    """The files that a header, or MNE's complaint, names and that are not there."""
    if ending(path) in (".vhdr", ".ahdr", ".lay"):
        header = decode_text(path.read_bytes())
        named = re.findall(r"(?im)^(?:Data|Marker)?File *= *(.*\S)", header)
    else:
        named = re.findall(r"[^\s\"'/\\]+\.(?:fdt|fif)\b", complaint)
    names = (PureWindowsPath(name).name for name in named)
    return [name for name in names if not (path.parent / name).exists()]


def _check_whole(raw: Any, path: Path, format: str, warned: str) -> None:
    """MNE takes the length from the size of the data file, so a cut one would pass for whole."""
    data = Path(raw.filenames[0])
    cut = bool(re.search("Invalid tag|Split raw file detected", warned))
    if format in ("BrainVision", "Nicolet", "Persyst") and ending(path) != ".ahdr":
        header = decode_text((beside(path, ".head") or path).read_bytes())
        if stated := re.search(r"(?im)^(?:DataPoints|num_samples) *= *(\d+)", header):
            cut |= raw.n_times < int(stated[1])
        if not re.search(r"(?im)^DataFormat *= *ASCII", header):
            cut |= bool(data.stat().st_size % (raw.n_times * len(raw.ch_names)))
    if cut:
        raise InputError(f"{data} is cut short, or a part of it is missing. Copy it again.")
