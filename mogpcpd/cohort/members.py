"""The recordings of a cohort, and the names of their results."""

import os
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from mogpcpd.data.errors import InputError
from mogpcpd.data.formats.bids import NOT_RAW
from mogpcpd.data.formats.readers import (
    ENDINGS,
    SHARED_ENDINGS,
    SIGNAL_ENDINGS,
    TABLE_ENDINGS,
    is_folder_of_files,
    is_recording,
)
from mogpcpd.data.recording import stem_of
from mogpcpd.jobs.wording import count_of
from mogpcpd.tables.formats import suffix_of

LEDGER = ".mogpcpd-results.jsonl"
"""The file that marks a folder of results."""
_TABLES = (*TABLE_ENDINGS, ".csv.gz", ".tsv.gz", ".txt.gz")
_BIDS_SIGNAL = re.compile(
    r"sub-.*_(i?eeg|emg|meg)\.(edf|bdf|h5|hdf5|nwb|vhdr|set|fif)|sub-.*_motion\.tsv"
)
_LABELS = re.compile(r".*[-_.](events|labels|annotations|hypnogram|kept)\.\w+")
# Excel marks a file that it has open with one whose name starts with ~$.
_HIDDEN = (".", "~$")


@dataclass(frozen=True)
class Member:
    path: Path
    """Absolute, since a worker has a current folder of its own."""
    name: str
    """The path below the cohort's root."""
    result: str
    """The path of its result below `--out`."""


def find_members(
    sources: Sequence[Path], kind: str, format: str, is_output: Callable[[Path], bool]
) -> tuple[list[Member], list[str]]:
    """The recordings in the order of their names, and notes on what was left out."""
    # Links are not resolved: in a git-annex dataset they lead out of the tree.
    sources = [Path(os.path.abspath(os.path.expanduser(source))) for source in sources]
    paths: set[Path] = set()
    notes = []
    for source in sources:
        if not is_folder_of_files(source):
            paths |= set() if is_output(source) else {source}
            continue
        files = [file for file in _files_in(source) if not is_output(file)]
        recordings, left_out = _recordings_among(files)
        if not recordings:
            raise InputError(
                f"There is no recording in {source}. A folder is searched for names that end in "
                f"{', '.join(ENDINGS)}. Name other files one by one."
            )
        paths.update(recordings)
        if left_out:
            notes.append(
                f"Left out {count_of(len(left_out), 'file')} of {source.name} as labels or notes, "
                f"such as {left_out[0].name}. Name a file to have it read."
            )
    root = _root_of(sources)
    members: dict[str, Member] = {}
    for path in sorted(paths):
        name = path.relative_to(root)
        stem = stem_of(name)
        # a.edf and a.h5 each need a result, also on a disk that ignores case.
        for base in (stem, name.name, f"{name.name}.{len(members)}"):
            result = name.with_name(_result_name(base, kind, format)).as_posix()
            if result.lower() not in members:
                members[result.lower()] = Member(path, name.as_posix(), result)
                break
    return list(members.values()), notes


def _files_in(folder: Path) -> Iterator[Path]:
    seen: set[str] = set()
    for parent, folders, files in os.walk(folder, onerror=_refuse, followlinks=True):
        real = os.path.realpath(parent)
        if real in seen or (seen and LEDGER in files):
            folders.clear()
            continue
        seen.add(real)
        is_bids = any(name.startswith("sub-") for name in folders)
        files += [name for name in folders if not is_folder_of_files(Path(parent, name))]
        unwanted = {*files, *(NOT_RAW if is_bids else ())}
        folders[:] = sorted(n for n in folders if not n.startswith(".") and n not in unwanted)
        yield from (Path(parent, name) for name in sorted(files) if not name.startswith(_HIDDEN))


def _refuse(error: OSError) -> None:
    raise InputError(
        f"Cannot search {error.filename}: {str(error.strerror).lower()}. Name the other folders."
    )


def _recordings_among(files: list[Path]) -> tuple[list[Path], list[Path]]:
    """The recordings, and those files of a readable kind that are taken for something else."""
    shared = [f for f in files if f.name.lower().endswith(SHARED_ENDINGS) and is_recording(f)]
    readable = [file for file in files if file.name.lower().endswith(SIGNAL_ENDINGS + _TABLES)]
    signals = [file for file in readable if not _LABELS.fullmatch(file.name.lower())]
    binary = [file for file in signals if file.name.lower().endswith(SIGNAL_ENDINGS)] + shared
    if bids := [file for file in files if _BIDS_SIGNAL.fullmatch(file.name.lower())]:
        return [*bids, *binary], []
    # Beside CSV, workbooks and MATLAB files are nearly always labels or a description.
    if any(re.search(r"\.[ct]sv(\.gz)?$", file.name.lower()) for file in signals):
        signals = [file for file in signals if file.suffix.lower() not in (".xlsx", ".mat")]
    # So is text beside EDF files.
    chosen = binary or signals
    return chosen, sorted(set(readable) - set(chosen))


def _root_of(sources: list[Path]) -> Path:
    """The deepest folder that holds them all, but never one inside a BIDS subject's."""
    root = Path(
        os.path.commonpath([path if is_folder_of_files(path) else path.parent for path in sources])
    )
    subjects = [path for path in (root, *root.parents[:2]) if path.name.startswith("sub-")]
    return subjects[0].parent if subjects else root


def _result_name(stem: str, kind: str, format: str) -> str:
    stem = re.sub(r"^(sub-.*)_(i?eeg|emg|meg|motion)$", r"\1", stem)
    if format in ("szcore", "bids"):
        return f"{stem}_events.tsv"
    return f"{stem}_{kind}{suffix_of(format)}"
