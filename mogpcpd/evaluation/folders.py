"""Pairing a folder of results with a folder of labels."""

import re
from dataclasses import dataclass
from pathlib import Path

from mogpcpd.data.errors import InputError
from mogpcpd.data.labels import find_labels

_RESULT = re.compile(r"(?P<stem>[^.].*)_(changes|events|segments)\.\w+")
_RECORDINGS = (".edf", ".bdf", ".h5", ".hdf5", ".nwb", ".npy", ".csv", ".txt")


@dataclass(frozen=True)
class Pair:
    detections: Path
    labels: Path | None
    recording: Path
    """It may not exist: some label files need only its name."""


def pair_files(results: Path, labels: Path) -> list[Pair]:
    """Each result, as `--out FOLDER` names them, with the labels at the same place in `labels`.

    `labels` may also be one file that serves many recordings.
    """
    pairs: dict[Path, Pair] = {}
    for path in sorted(results.rglob("*")):
        name = _RESULT.fullmatch(path.name)
        if not (name and path.is_file()) or path.suffix in (".html", ".png", ".svg", ".pdf"):
            continue
        folder = labels / path.parent.relative_to(results) if labels.is_dir() else labels.parent
        stems = [name["stem"] + kind for kind in ("", "_eeg", "_ieeg")]
        names = [folder / f"{stem}{suffix}" for suffix in _RECORDINGS for stem in stems]
        # Where two recordings share a stem, a result has the whole name of its own.
        recording = next((f for f in (folder / stems[0], *names) if f.is_file()), names[0])
        marks = find_labels(recording) if labels.is_dir() else labels
        if marks is None and recording.is_file() and _has_annotations(recording):
            marks = recording
        if marks and marks.exists() and marks.samefile(path):
            raise InputError(f"{path} would be its own labels. Give a folder of results alone.")
        if other := pairs.get(path.with_name(name["stem"])):
            raise InputError(
                f"{other.detections} and {path.name} are results of one recording, which would "
                "count twice. Move one away."
            )
        pairs[path.with_name(name["stem"])] = Pair(path, marks, recording)
    if not pairs:
        raise InputError(
            f"{results} holds no results, such as NAME_changes.tsv or NAME_events.tsv. "
            "Give the folder that --out wrote, or one file."
        )
    return list(pairs.values())


def _has_annotations(recording: Path) -> bool:
    from mogpcpd.data.formats.edf.header import read_header

    return recording.suffix in (".edf", ".bdf") and bool(read_header(recording).annotations)
