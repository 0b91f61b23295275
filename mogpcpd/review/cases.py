"""The recordings that a path stands for, and where each one's review lies."""

import os
import re
from dataclasses import dataclass
from pathlib import Path

from mogpcpd.burden.files import patient_of
from mogpcpd.cohort.members import find_members
from mogpcpd.data.errors import InputError, listing
from mogpcpd.data.formats.readers import ENDINGS, is_folder_of_files
from mogpcpd.data.labels.beside import labels_beside
from mogpcpd.data.recording import stem_of
from mogpcpd.data.reviews.document import ENDING, is_review, read_review, recording_of

from .results import how_it_was_made, is_result, recording_named_in

_RESULT = re.compile(r"(?P<stem>.+)_(events|changes|segments|kept)( ?\(\d+\))?\.\w+")
_RESULT_FILES = ("_events.h5", "_changes.h5")
_JSON_RESULTS = ("_events.json", "_changes.json", "_segments.json")


@dataclass(frozen=True, kw_only=True)
class Case:
    name: str
    """As the work list shows it."""
    recording: Path
    review: Path
    result: Path | None
    """What has been found in it already."""
    labels: Path | None
    patient: str

    @property
    def stem(self) -> str:
        return self.review.name.removesuffix(ENDING)


def find_cases(
    path: Path, *, out: Path | None, labels: Path | None, patient: str | None
) -> tuple[list[Case], list[str]]:
    """Of a recording, a result, a review file, or a folder of recordings or results. With notes."""
    path = Path(os.path.abspath(path.expanduser()))
    if not path.exists():
        raise InputError(f"There is no file or folder {path}. Check the name.")
    if labels and not (labels := labels.expanduser()).exists():
        raise InputError(f"There is no file or folder {labels}. Check the name.")
    found, notes = _in_folder(path) if is_folder_of_files(path) else ([_one(path)], [])
    root = path if is_folder_of_files(path) else path.parent
    cases = []
    for recording, result, review in found:
        place = Path(os.path.relpath(review.parent, root))
        name = (place / recording.name).as_posix()
        beside = recording.with_name(stem_of(recording) + ENDING)
        if out and not is_review(path):
            review = Path(os.path.abspath(out.expanduser())) / place / review.name
        elif not review.exists() and _is_review_of(beside, recording):
            review = beside
        own = _labels_in(labels, place, recording) if labels and labels.is_dir() else labels
        cases.append(
            Case(
                name=name,
                recording=recording,
                review=review,
                result=result,
                labels=own,
                patient=patient_of(name, patient),
            )
        )
    if labels and (bare := [case.name for case in cases if not case.labels]):
        notes.append(f"{labels} has no labels for {listing(bare, 5)}.")
    if is_folder_of_files(path) and (lone := _orphans(out or path, cases)):
        notes.append(
            f"No recording here has the name of {listing(lone, 5)}. If you renamed a recording, "
            "give its review the same name."
        )
    return cases, notes


def _orphans(folder: Path, cases: list[Case]) -> list[str]:
    reviews = set(Path(os.path.abspath(folder.expanduser())).rglob(f"*{ENDING}"))
    return sorted(own.name for own in reviews - {case.review for case in cases} if is_review(own))


_Paths = tuple[Path, Path | None, Path]
"""A recording, its result, and the usual place of its review."""


def _one(path: Path) -> _Paths:
    if is_review(path):
        return recording_of(path, read_review(path)), None, path
    if is_result(path):
        recording = _recording_of(path)
        return recording, path, _review_in(path.parent, recording)
    beside = (path.with_name(stem_of(path) + ending) for ending in _RESULT_FILES)
    result = next((own for own in beside if is_result(own) and _stands_for(own, path)), None)
    return path, result, _review_in(path.parent, path)


def _is_output(path: Path) -> bool:
    """An export of labels alone has no mark of ours but its name."""
    return path.name.endswith(("_segments.edf", "_segments.txt")) or is_result(path)


def _in_folder(folder: Path) -> tuple[list[_Paths], list[str]]:
    """Its recordings. In a folder that has none, its results and reviews lead to them."""
    try:
        members, notes = find_members([folder], "review", "json", _is_output)
    except InputError:
        endings = (*_RESULT_FILES, *_JSON_RESULTS, ENDING)
        files = [file for ending in endings for file in sorted(folder.rglob(f"*{ending}"))]
        files = [file for file in files if not file.name.startswith(".")]
        if not (led := [_one(file) for file in files if is_result(file) or is_review(file)]):
            if tables := [file for file in folder.rglob("*_*.*") if is_result(file)]:
                _recording_of(tables[0])
            raise
        # A result comes before a review of the same recording, and so has the last word here.
        return sorted({own[0]: own for own in reversed(led)}.values()), []
    found, taken = [], set[str]()
    for member in members:
        recording, result, review = _one(member.path)
        if str(review).lower() in taken:
            review = review.with_name(recording.name + ENDING)
        taken.add(str(review).lower())
        found.append((recording, result, review))
    return found, notes


def _review_in(folder: Path, recording: Path) -> Path:
    """Of two recordings that share a stem, the later has its whole name in its review's."""
    usual, whole = (folder / (name + ENDING) for name in (stem_of(recording), recording.name))
    if whole.exists():
        return whole
    try:
        other = recording_of(usual, read_review(usual))
    except InputError:
        return usual
    return whole if other.exists() and not _is_same(other, recording) else usual


def _is_review_of(review: Path, recording: Path) -> bool:
    return is_review(review) and _is_same(recording_of(review, read_review(review)), recording)


def _is_same(one: Path | None, other: Path) -> bool:
    return bool(one and one.exists() and other.exists() and one.samefile(other))


def _stands_for(result: Path, recording: Path) -> bool:
    """Whether it spares an analysis. The changes of an EEG are not its seizures."""
    try:
        kind, _, analysis = how_it_was_made(result)
        usual = (kind == "events") == (analysis["settings"]["preset"] == "eeg")
        return usual and _is_same(_recording_of(result), recording)
    except InputError:
        return False


def _recording_of(result: Path) -> Path:
    """The one that the result names, or else one beside it that has its name."""
    stated, named = recording_named_in(result), _RESULT.fullmatch(result.name)
    places = [stated, result.parent / stated, result.with_name(stated.name)] if stated else []
    stems = [named["stem"] + kind for kind in ("", "_eeg", "_ieeg")] if named else [result.stem]
    places += [result.with_name(stem + ending) for ending in ENDINGS for stem in stems]
    for place in places:
        if place.exists() and not is_result(place):
            return Path(os.path.abspath(place))
    if stated:
        raise InputError(
            f"{stated}, the recording of {result}, is gone. Put it back, or beside it."
        )
    raise InputError(
        f"{result} does not name its recording, and none lies beside it. Give the recording "
        "itself, or write the results with --format hdf5."
    )


def _labels_in(folder: Path, place: Path, recording: Path) -> Path | None:
    """Where `score` would look for them. A review is not compared with itself."""
    return labels_beside(folder / place / recording.name) or labels_beside(folder / recording.name)
