"""Pairing a folder of results with a folder of labels."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from mogpcpd.data.errors import InputError
from mogpcpd.data.formats.bids import NOT_RAW
from mogpcpd.data.formats.readers import ENDINGS
from mogpcpd.data.labels import find_labels

_RESULT = re.compile(r"(?P<stem>[^.].*)_(changes|events|segments)\.\w+")
# Beside a recording, a .tsv is its labels.
_RECORDINGS = [end for end in ENDINGS if end != ".tsv"]
_REFERENCE = re.compile(
    r"(?P<stem>.+?)(_events\.tsv|\.csv_bi|[-_.](labels|annotations)\.\w+"
    r"|(_i?eeg)?\.(edf|bdf|h5|hdf5|nwb))"
)


@dataclass(frozen=True)
class Pair:
    detections: Path
    """For a reference with no result, the name that one would have had."""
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
        recording = _recording_named(folder, name["stem"])
        marks = _labels_of(recording) if labels.is_dir() else labels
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


def unanswered(results: Path, labels: Path, pairs: Sequence[Pair]) -> list[Pair]:
    """The labelled recordings and event tables in the folder `labels` that have no result."""
    taken, left = {pair.recording for pair in pairs}, []
    for folder, stem in _references(labels, results):
        recording = _recording_named(folder, stem)
        if recording not in taken and (marks := _labels_of(recording)):
            taken.add(recording)
            name = results / folder.relative_to(labels) / f"{stem}_events.tsv"
            left.append(Pair(name, marks, recording))
    return left


def _references(labels: Path, results: Path) -> Iterator[tuple[Path, str]]:
    """The folder and stem of each file that may stand for a recording."""
    for path in sorted(labels.rglob("*")) if labels.is_dir() else ():
        below = path.relative_to(labels).parts
        aside = any(part.startswith(".") or part in NOT_RAW for part in below)
        among_results = any(
            labels.joinpath(*below[:n]).resolve() == results.resolve() for n in range(1, len(below))
        )
        result = _RESULT.fullmatch(path.name) and not path.name.endswith("_events.tsv")
        if (name := _REFERENCE.fullmatch(path.name)) and not (aside or among_results or result):
            yield path.parent, name["stem"]


def _recording_named(folder: Path, stem: str) -> Path:
    stems = [stem + kind for kind in ("", "_eeg", "_ieeg")]
    names = [folder / f"{own}{suffix}" for suffix in _RECORDINGS for own in stems]
    # Where two recordings share a stem, a result has the whole name of its own.
    return next((file for file in (folder / stem, *names) if file.is_file()), names[0])


def _labels_of(recording: Path) -> Path | None:
    if marks := find_labels(recording):
        return marks
    return recording if recording.is_file() and _has_annotations(recording) else None


def _has_annotations(recording: Path) -> bool:
    from mogpcpd.data.formats.edf.header import read_header

    return recording.suffix in (".edf", ".bdf") and bool(read_header(recording).annotations)
