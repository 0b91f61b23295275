"""The files that a summary is of, and whose they are."""

import os
import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from mogpcpd.data.errors import InputError
from mogpcpd.data.reviews.document import ENDING, is_review, read_review
from mogpcpd.data.reviews.entries import how_far_reviewed
from mogpcpd.evaluation.subjects import subject_of

FOR_MOTION = "For days of motion, give what `detect` wrote with --segments or --format hdf5."
# A browser numbers a file that is saved twice.
_KEPT = re.compile(r"(?P<stem>.+)_kept( ?\(\d+\))?\.(tsv|csv|jsonl?|txt|edf)", re.I)
_REVIEW = re.compile(rf"(?P<stem>.+){re.escape(ENDING)}", re.I)
_EVENTS = re.compile(r"(?P<stem>.+)_events\.(tsv|csv|jsonl?|h5|hdf5|txt|edf)", re.I)
_MOTION = re.compile(r"(?P<stem>.+)_(segments\.(tsv|csv|jsonl?)|changes\.(h5|hdf5))", re.I)


def find_files(paths: Sequence[Path], *, motion: bool = False) -> tuple[dict[str, Path], list[str]]:
    """A file for each recording, by name, and notes.

    A reviewed table stands in for its result, and a review file with any decision for both.
    Of a folder with both seizures and motion, it gives the seizures unless `motion` is asked for.
    """
    paths = [Path(os.path.abspath(path.expanduser())) for path in paths]
    files = sorted({file for path in paths for file in _files_in(path, motion=motion)})
    root = os.path.commonpath([path if path.is_dir() else path.parent for path in paths])
    ranks = {file: _rank(file) for file in files}
    reviewed = _by_name(list(filter(is_review, files)), root)
    notes, chosen = [], dict[Path, Path]()
    for rank in sorted(set(ranks.values()), reverse=True):
        own, better = _by_name([file for file in files if ranks[file] == rank], root), dict(chosen)
        for name, same in own.items():
            # A download may lie in any folder. A name with a review of its own is no one else's.
            namesakes = [x for x in {*own, *better} if x.name == name.name and x != name]
            is_elsewhere = len(namesakes) == 1 and namesakes[0] not in own and name not in reviewed
            if name in better or is_elsewhere:
                # The result's place says whose it is.
                chosen[name] = file = chosen.pop(name if name in better else namesakes[0])
                notes += [f"{file.name} stands in for {same[0].name}, as its review."] * (rank >= 0)
            elif len(same) > 1:
                raise InputError(
                    f"{same[0]} and {same[1].name} are of one recording, which would count twice. "
                    "Move one away, or name the files."
                )
            else:
                chosen[name] = same[0]
    return {name.as_posix(): file for name, file in sorted(chosen.items())}, notes


def _rank(file: Path) -> int:
    """A review that was only opened says less than the result."""
    if is_review(file):
        return -1 if how_far_reviewed(read_review(file)) == "no" else 2
    return int(is_kept(file))


def _by_name(files: Sequence[Path], root: str) -> dict[Path, list[Path]]:
    found = defaultdict(list)
    for file in files:
        matches = (x.fullmatch(file.name) for x in (_KEPT, _REVIEW, _EVENTS, _MOTION))
        named = next(filter(None, matches), None)
        found[file.relative_to(root).with_name(named["stem"] if named else file.stem)].append(file)
    return found


def is_kept(path: Path) -> bool:
    """Whether it is named as the review page names its table."""
    return bool(_KEPT.fullmatch(path.name))


def patient_of(name: str, pattern: str | None) -> str:
    if pattern is None:
        return subject_of(name)
    try:
        found = re.search(pattern, name)
    except re.error as error:
        raise InputError(
            f"--patient {pattern} is no regular expression ({error}). Mend it."
        ) from error
    if not (found and found[0]):
        raise InputError(f"--patient {pattern} matches nothing in {name}. Change the pattern.")
    return found[0]


def _files_in(path: Path, *, motion: bool) -> list[Path]:
    if not path.exists():
        raise InputError(f"There is no file or folder {path}. Check the name.")
    if not path.is_dir():
        return [path]
    visible = [
        file
        for file in path.rglob("*")
        if not any(part.startswith((".", "~$")) for part in file.relative_to(path).parts)
        if file.is_file()
    ]
    of_seizures = [file for file in visible if is_kept(file) or _EVENTS.fullmatch(file.name)]
    of_motion = [file for file in visible if _MOTION.fullmatch(file.name)]
    for file in filter(is_review, (file for file in visible if _REVIEW.fullmatch(file.name))):
        if (review := read_review(file)).kind == "events":
            of_seizures.append(file)
        elif review.preset == "motion":
            of_motion.append(file)
    files = (of_motion or of_seizures) if motion else (of_seizures or of_motion)
    if not files:
        raise InputError(
            f"{path} holds no NAME_events.tsv, NAME_review.json, NAME_kept.tsv, "
            "NAME_segments.tsv or NAME_changes.h5. Give the folder that `mogpcpd annotate --out` "
            f"wrote, or name the files. {FOR_MOTION}"
        )
    return files
