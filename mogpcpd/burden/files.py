"""The files that a summary is of, and whose they are."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

from mogpcpd.data.errors import InputError
from mogpcpd.evaluation.subjects import subject_of

FOR_MOTION = "For days of motion, give what `detect` wrote with --segments or --format hdf5."
# A browser numbers a file that is saved twice.
_KEPT = re.compile(r"(?P<stem>.+)_kept( ?\(\d+\))?\.tsv", re.I)
_EVENTS = re.compile(r"(?P<stem>.+)_events\.(tsv|csv|jsonl?|h5|hdf5|txt|edf)", re.I)
_MOTION = re.compile(r"(?P<stem>.+)_(segments\.(tsv|csv|jsonl?)|changes\.(h5|hdf5))", re.I)


def find_files(paths: Sequence[Path], *, motion: bool = False) -> tuple[dict[str, Path], list[str]]:
    """A file for each recording, by name, and notes. A reviewed table stands in for its result.

    Of a folder with both seizures and motion, it gives the seizures unless `motion` is asked for.
    """
    paths = [Path(os.path.abspath(path.expanduser())) for path in paths]
    files = sorted({file for path in paths for file in _files_in(path, motion=motion)})
    root = os.path.commonpath([path if path.is_dir() else path.parent for path in paths])
    results: dict[Path, Path] = {}
    kept: dict[Path, Path] = {}
    for file in files:
        own = kept if is_kept(file) else results
        named = next(
            filter(None, (x.fullmatch(file.name) for x in (_KEPT, _EVENTS, _MOTION))), None
        )
        name = file.relative_to(root).with_name(named["stem"] if named else file.stem)
        if own.setdefault(name, file) != file:
            raise InputError(
                f"{own[name]} and {file.name} are of one recording, which would count twice. "
                "Move one away, or name the files."
            )
    notes, chosen = [], dict(results)
    for name, file in kept.items():
        alike = [name] if name in results else [x for x in results if x.name == name.name]
        if len(alike) == 1 and (alike[0] == name or alike[0] not in kept):
            name = alike[0]
            notes.append(f"{file.name} stands in for {results[name].name}, as its review.")
        chosen[name] = file
    return {name.as_posix(): file for name, file in sorted(chosen.items())}, notes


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
    files = (of_motion or of_seizures) if motion else (of_seizures or of_motion)
    if not files:
        raise InputError(
            f"{path} holds no NAME_events.tsv, NAME_kept.tsv, NAME_segments.tsv or "
            "NAME_changes.h5. Give the folder that `mogpcpd annotate --out` wrote, or name the "
            f"files. {FOR_MOTION}"
        )
    return files
