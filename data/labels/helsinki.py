"""The Helsinki neonatal labels: a file an expert, a column a baby, a row a second."""

import re
from collections.abc import Callable
from pathlib import Path

import numpy as np

from mogpcpd.data.errors import InputError
from mogpcpd.data.recording import Label

from .cells import is_empty
from .label_file import LabelFile
from .rows import content_lines, likely_delimiter, split_line, split_rows
from .text import read_text

# How many of the experts must mark a second.
_VOTES: dict[str, Callable[[int], int]] = {
    "consensus": lambda experts: experts,
    "majority": lambda experts: experts // 2 + 1,
    "any": lambda experts: 1,
}
_MARKS = {"0": False, "1": True, "0.0": False, "1.0": True}


def expert_files(folder: Path) -> dict[str, Path]:
    """Each expert's file by letter. A corrected one (`_fixed`) replaces the original."""
    names = sorted(folder.glob("annotations_2017_*"), key=lambda path: len(path.name))
    matches = ((re.fullmatch(r"annotations_2017_([ABC])(_fixed)?\.csv", p.name), p) for p in names)
    return {match[1]: path for match, path in matches if match}


def is_helsinki(text: str) -> bool:
    """Whether the file has babies 1, 2, 3... over rows of 0 and 1."""
    lines = [line for line in content_lines(text[:10_000]) if line.strip(" \t,;")]
    return len(lines) > 1 and any(
        len(cells) > 1
        and cells == [str(baby + 1) for baby in range(len(cells))]
        and bool(re.fullmatch(r'[01.,;|\s"]+', lines[1]))
        for _, cells in split_line(lines[0])
    )


def baby_of(recording: Path) -> int | None:
    match = re.search(r"(?<![a-z])eeg0*(\d+)", recording.stem.lower())
    return int(match[1]) if match else None


def read_helsinki(path: Path, recording: Path | None, expert: str | None) -> LabelFile:
    """One baby's seizures. `path` is one expert's file, or the folder of all three."""
    baby = baby_of(recording) if recording else None
    if baby is None:
        raise InputError(
            f"{path} holds the labels of many babies. Name one by its recording, "
            "as in --recording eeg4.edf."
        )
    files, votes = _choose(path, expert)
    masks = [_read_mask(file, baby) for file in files]
    if len({len(mask) for mask in masks}) > 1:
        raise InputError(
            f"The experts' files in {files[0].parent} disagree on the length of baby {baby}. "
            "Fetch them again, or choose one expert."
        )
    marked = np.sum(masks, axis=0) >= votes
    edges = np.flatnonzero(np.diff(marked, prepend=False, append=False)).astype(float).tolist()
    labels = tuple(Label(a, b - a, "sz") for a, b in zip(edges[::2], edges[1::2], strict=True))
    note = f"Baby {baby}: the seconds that at least {votes} of {len(files)} experts marked."
    notes = (note,) if len(files) > 1 else ()
    span = (0.0, float(len(marked)))
    return LabelFile(labels=labels, kind="events", span=span, serves_many=True, notes=notes)


def _choose(path: Path, expert: str | None) -> tuple[list[Path], int]:
    if expert is None and not path.is_dir():
        return [path], 1
    folder = path if path.is_dir() else path.parent
    files = expert_files(folder)
    rule = (expert or "consensus").lower()
    if rule not in (*_VOTES, "a", "b", "c"):
        raise InputError(f"There is no expert {expert!r}. Choose A, B, C, {', '.join(_VOTES)}.")
    letters = "ABC" if rule in _VOTES else rule.upper()
    if missing := [letter for letter in letters if letter not in files]:
        raise InputError(
            f"{folder} has no annotations_2017_{missing[0]}.csv. Put it there, "
            "or choose an expert whose file is there."
        )
    return [files[letter] for letter in letters], _VOTES.get(rule, _VOTES["any"])(len(letters))


def _read_mask(path: Path, baby: int) -> np.ndarray:
    """Whether the expert marked each second, [second]."""
    lines = content_lines(read_text(path))
    rows = split_rows(path, lines, likely_delimiter(lines[:10]))
    if not rows or str(baby) not in rows[0].cells:
        raise InputError(f"{path} has no column for baby {baby}. Check the recording's name.")
    column = rows.pop(0).cells.index(str(baby))
    while rows and is_empty(rows[-1].cell(column)):
        rows.pop()
    for row in rows:
        if row.cell(column) not in _MARKS:
            raise row.error(f"baby {baby} has {row.cell(column)!r}, where 0 or 1 belongs.")
    return np.array([_MARKS[row.cell(column)] for row in rows], dtype=bool)
